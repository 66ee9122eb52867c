using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Beamformer.Numerics;

/// <summary>8 floats. Where the machine lacks an instruction, a portable form stands in.</summary>
internal readonly unsafe struct SingleLanes256(Vector256<float> value) : ISingleLanes<SingleLanes256>
{
    private readonly Vector256<float> _value = value;

    public static int Count => 8;

    public static bool HasManyRegisters => Avx512F.VL.IsSupported;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 operator +(SingleLanes256 left, SingleLanes256 right) =>
        new(left._value + right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 operator -(SingleLanes256 left, SingleLanes256 right) =>
        new(left._value - right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 operator *(SingleLanes256 left, SingleLanes256 right) =>
        new(left._value * right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 operator /(SingleLanes256 left, SingleLanes256 right) =>
        new(left._value / right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 operator -(SingleLanes256 value) => new(-value._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 operator &(SingleLanes256 left, SingleLanes256 right) =>
        new(left._value & right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 operator |(SingleLanes256 left, SingleLanes256 right) =>
        new(left._value | right._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 operator <<(SingleLanes256 value, int bits) => new(value._value << bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 operator >>>(SingleLanes256 value, int bits) => new(value._value >>> bits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Of(float value) => new(Vector256.Create(value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Load(float* source) => new(Vector256.Load(source));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Load(short* source) =>
        new(Vector256.ConvertToSingle(Vector256.WidenLower(Vector128.Load(source).ToVector256Unsafe())));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 AddProduct(SingleLanes256 sum, SingleLanes256 left, SingleLanes256 right) =>
        new(Vector256.MultiplyAddEstimate(left._value, right._value, sum._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Accumulate(ref SingleLanes256 sum, SingleLanes256 left, SingleLanes256 right) =>
        Unsafe.AsRef(in sum._value) = Vector256.MultiplyAddEstimate(left._value, right._value, sum._value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 SubtractProduct(SingleLanes256 sum, SingleLanes256 left, SingleLanes256 right) =>
        new(Fma.IsSupported
            ? Fma.MultiplyAddNegated(left._value, right._value, sum._value)
            : sum._value - (left._value * right._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Sqrt(SingleLanes256 value) => new(Vector256.Sqrt(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Abs(SingleLanes256 value) => new(Vector256.Abs(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Round(SingleLanes256 value) => new(Vector256.Round(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Truncate(SingleLanes256 value) => new(Vector256.Truncate(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 ToIntegerBits(SingleLanes256 value) =>
        new(Vector256.ConvertToInt32Native(value._value).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 ReverseBytes(SingleLanes256 value) =>
        new(Vector256.Shuffle(value._value.AsByte(), Vector256<byte>.Indices ^ Vector256.Create((byte)3)).AsSingle());

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Log(SingleLanes256 value) => new(Vector256.Log(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Exp(SingleLanes256 value) => new(Vector256.Exp(value._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Min(SingleLanes256 left, SingleLanes256 right) =>
        new(Vector256.MinNative(left._value, right._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Max(SingleLanes256 left, SingleLanes256 right) =>
        new(Vector256.MaxNative(left._value, right._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 IfLess(
        SingleLanes256 left, SingleLanes256 right, SingleLanes256 then, SingleLanes256 otherwise) =>
        new(Vector256.ConditionalSelect(Vector256.LessThan(left._value, right._value), then._value, otherwise._value));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Select(uint mask, SingleLanes256 then, SingleLanes256 otherwise)
    {
        Vector256<uint> bits = Vector256.Create(1u, 2, 4, 8, 16, 32, 64, 128);
        Vector256<float> isSet = Vector256.Equals(Vector256.Create(mask) & bits, bits).AsSingle();
        return new(Vector256.ConditionalSelect(isSet, then._value, otherwise._value));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static uint LessMask(SingleLanes256 left, SingleLanes256 right) =>
        Vector256.LessThan(left._value, right._value).ExtractMostSignificantBits();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Evens(SingleLanes256 first, SingleLanes256 second) =>
        Pick(first, second, Vector256.Create(0, 2, 4, 6, 8, 10, 12, 14));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 Odds(SingleLanes256 first, SingleLanes256 second) =>
        Pick(first, second, Vector256.Create(1, 3, 5, 7, 9, 11, 13, 15));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 InterleaveLower(SingleLanes256 first, SingleLanes256 second) =>
        Pick(first, second, Vector256.Create(0, 8, 1, 9, 2, 10, 3, 11));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static SingleLanes256 InterleaveUpper(SingleLanes256 first, SingleLanes256 second) =>
        Pick(first, second, Vector256.Create(4, 12, 5, 13, 6, 14, 7, 15));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public float Sum() => Vector256.Sum(_value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Store(float* destination) => _value.Store(destination);

    /// <summary>The given lanes of the two registers laid end to end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static SingleLanes256 Pick(SingleLanes256 first, SingleLanes256 second, Vector256<int> lanes) =>
        new(Avx512F.VL.IsSupported
            ? Avx512F.VL.PermuteVar8x32x2(first._value, lanes, second._value)
            : Vector256.Shuffle(first._value, lanes) | Vector256.Shuffle(second._value, lanes - Vector256.Create(Count)));
}
