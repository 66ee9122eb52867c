using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;

namespace Beamformer.Numerics;

/// <summary>Inlined loops over short spans of any length and alignment, such as one cone's part of a vector.</summary>
internal static class Sums
{
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        second = second[..first.Length];
        Vector256<double> sums = default;
        int index = 0;
        for (; index + Quads.Size <= first.Length; index += Quads.Size)
        {
            sums += Load(first, index) * Load(second, index);
        }

        double sum = Vector256.Sum(sums);
        for (; index < first.Length; index++)
        {
            sum += first[index] * second[index];
        }

        return sum;
    }

    public static double Norm(ReadOnlySpan<double> values) => Math.Sqrt(Dot(values, values));

    /// <summary>result = firstFactor × first + secondFactor × second. The result may be either of them.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Combine(double firstFactor, ReadOnlySpan<double> first, double secondFactor, ReadOnlySpan<double> second, Span<double> result)
    {
        first = first[..result.Length];
        second = second[..result.Length];
        int index = 0;
        for (; index + Quads.Size <= result.Length; index += Quads.Size)
        {
            ((Load(first, index) * firstFactor) + (Load(second, index) * secondFactor)).StoreUnsafe(ref MemoryMarshal.GetReference(result), (nuint)index);
        }

        for (; index < result.Length; index++)
        {
            result[index] = (firstFactor * first[index]) + (secondFactor * second[index]);
        }
    }

    /// <summary>target += factor × source.</summary>
    public static void AddScaled(Span<double> target, double factor, ReadOnlySpan<double> source) => Combine(1, target, factor, source, target);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<double> Load(ReadOnlySpan<double> values, int index) => Vector256.LoadUnsafe(ref MemoryMarshal.GetReference(values), (nuint)index);
}
