using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
using System.Runtime.Intrinsics.X86;

namespace Beamformer.Numerics;

/// <summary>4 floats. Where the machine lacks an instruction, a portable form stands in.</summary>
internal readonly unsafe struct SingleLanes128(Vector128<float> value) : ISingleLanes<SingleLanes128>
{
    private readonly Vector128<float> _value = value;

    public static int Count => 4;

    public static bool HasManyRegisters => Avx512F.VL.IsSupported || AdvSimd.Arm64.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 operator +(SingleLanes128 left, SingleLanes128 right) =>
        new(left._value + right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 operator -(SingleLanes128 left, SingleLanes128 right) =>
        new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 operator *(SingleLanes128 left, SingleLanes128 right) =>
        new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 operator /(SingleLanes128 left, SingleLanes128 right) =>
        new(left._value / right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 operator -(SingleLanes128 value) => new(-value._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 operator &(SingleLanes128 left, SingleLanes128 right) =>
        new(left._value & right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 operator |(SingleLanes128 left, SingleLanes128 right) =>
        new(left._value | right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 operator <<(SingleLanes128 value, int bits) => new(value._value << bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 operator >>>(SingleLanes128 value, int bits) => new(value._value >>> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Of(float value) => new(Vector128.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Load(float* source) => new(Vector128.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Load(short* source) =>
        new(Vector128.ConvertToSingle(Vector128.WidenLower(
            Vector128.CreateScalarUnsafe(Unsafe.ReadUnaligned<long>(source)).AsInt16())));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 AddProduct(SingleLanes128 sum, SingleLanes128 left, SingleLanes128 right) =>
        new(Vector128.MultiplyAddEstimate(left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Accumulate(ref SingleLanes128 sum, SingleLanes128 left, SingleLanes128 right) =>
        Unsafe.AsRef(in sum._value) = Vector128.MultiplyAddEstimate(left._value, right._value, sum._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 SubtractProduct(SingleLanes128 sum, SingleLanes128 left, SingleLanes128 right) =>
        new(Fma.IsSupported ? Fma.MultiplyAddNegated(left._value, right._value, sum._value)
            : AdvSimd.IsSupported ? AdvSimd.FusedMultiplySubtract(sum._value, left._value, right._value)
            : sum._value - (left._value * right._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Sqrt(SingleLanes128 value) => new(Vector128.Sqrt(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Abs(SingleLanes128 value) => new(Vector128.Abs(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Round(SingleLanes128 value) => new(Vector128.Round(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Truncate(SingleLanes128 value) => new(Vector128.Truncate(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 ToIntegerBits(SingleLanes128 value) =>
        new(Vector128.ConvertToInt32Native(value._value).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 ReverseBytes(SingleLanes128 value) =>
        new(Vector128.Shuffle(value._value.AsByte(), Vector128<byte>.Indices ^ Vector128.Create((byte)3)).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Log(SingleLanes128 value) => new(Vector128.Log(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Exp(SingleLanes128 value) => new(Vector128.Exp(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Min(SingleLanes128 left, SingleLanes128 right) =>
        new(Vector128.MinNative(left._value, right._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Max(SingleLanes128 left, SingleLanes128 right) =>
        new(Vector128.MaxNative(left._value, right._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 IfLess(
        SingleLanes128 left, SingleLanes128 right, SingleLanes128 then, SingleLanes128 otherwise) =>
        new(Vector128.ConditionalSelect(Vector128.LessThan(left._value, right._value), then._value, otherwise._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Select(uint mask, SingleLanes128 then, SingleLanes128 otherwise)
    {
        Vector128<uint> bits = Vector128.Create(1u, 2, 4, 8);
        Vector128<float> isSet = Vector128.Equals(Vector128.Create(mask) & bits, bits).AsSingle();
        return new(Vector128.ConditionalSelect(isSet, then._value, otherwise._value));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint LessMask(SingleLanes128 left, SingleLanes128 right) =>
        Vector128.LessThan(left._value, right._value).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Evens(SingleLanes128 first, SingleLanes128 second) =>
        Pick(first, second, Vector128.Create(0, 2, 4, 6));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 Odds(SingleLanes128 first, SingleLanes128 second) =>
        Pick(first, second, Vector128.Create(1, 3, 5, 7));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 InterleaveLower(SingleLanes128 first, SingleLanes128 second) =>
        Pick(first, second, Vector128.Create(0, 4, 1, 5));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes128 InterleaveUpper(SingleLanes128 first, SingleLanes128 second) =>
        Pick(first, second, Vector128.Create(2, 6, 3, 7));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Sum() => Vector128.Sum(_value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(float* destination) => _value.Store(destination);

    /// <summary>The given lanes of the two registers laid end to end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static SingleLanes128 Pick(SingleLanes128 first, SingleLanes128 second, Vector128<int> lanes) =>
        new(Avx512F.VL.IsSupported
            ? Avx512F.VL.PermuteVar4x32x2(first._value, lanes, second._value)
            : Vector128.Shuffle(first._value, lanes) | Vector128.Shuffle(second._value, lanes - Vector128.Create(Count)));
}
