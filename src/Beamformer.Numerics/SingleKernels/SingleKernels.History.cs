using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

internal abstract partial class SingleKernels
{
    /// <summary>
    /// Sets each of the given rows to a weighted sum of its slots, and the rest to zero. The filters have a column for
    /// each row of the history, and hold each slot's real and imaginary weight in turn.
    /// </summary>
    public abstract void FilterHistory(RowHistory history, LaneTable filters, ReadOnlySpan<int> rows, SplitRows result);

    /// <summary>
    /// Brings one slot's entries of each row's covariance, the mean of xᵢ conj(xⱼ) over the columns, up to date.
    /// The covariances are packed as for <see cref="WhitenLanes"/>.
    /// </summary>
    public abstract void CorrelateHistory(RowHistory history, int slot, LaneTable covariances);
}

internal sealed unsafe partial class SingleKernels<T>
{
    private const int Slots = RowHistory.Slots;

    /// <summary>A history is seldom in the cache, and is not read in the order that the hardware would guess.</summary>
    private const int RowsReadAhead = 2;

    [SkipLocalsInit]
    public override void FilterHistory(RowHistory history, LaneTable filters, ReadOnlySpan<int> rows, SplitRows result)
    {
        filters.RequireShape(2 * Slots, history.Rows);
        nint half = result.Resize(history.Rows, history.Columns).Half, step = filters.Width;
        result.Parts.Clear();
        float* weights = stackalloc float[2 * Slots];
        fixed (short* integers = history.Integers)
        fixed (float* scales = history.Scales, filter = filters.Entries, to = result.Parts)
        {
            for (int index = 0; index < rows.Length; index++)
            {
                int row = rows[index];
                ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)row, (uint)history.Rows, nameof(rows));
                for (int part = 0; part < 2 * Slots; part++)
                {
                    weights[part] = filter[(part * step) + row] * scales[(row * Slots) + (part >> 1)];
                }

                CacheLine.Prefetch(history.Row(rows[Math.Min(index + RowsReadAhead, rows.Length - 1)]));
                SumSlots(integers + (row * Slots * 2 * half), weights, half, to + (row * 2 * half));
            }
        }
    }

    public override void CorrelateHistory(RowHistory history, int slot, LaneTable covariances)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)slot, (uint)Slots, nameof(slot));
        covariances.RequireShape(Slots * Slots, history.Rows);
        nint half = history.Half, step = covariances.Width;
        fixed (short* integers = history.Integers)
        fixed (float* scales = history.Scales, packed = covariances.Entries)
        {
            for (int row = 0; row < history.Rows; row++)
            {
                for (int other = 0; other < Slots; other++)
                {
                    (int lower, int upper) = (Math.Max(slot, other), Math.Min(slot, other));
                    short* left = integers + (((row * Slots) + lower) * 2 * half);
                    short* right = integers + (((row * Slots) + upper) * 2 * half);
                    SplitLanes sum = default;
                    for (nint at = 0; at < half; at += T.Count)
                    {
                        sum = sum.AddConjugateProduct(SplitLanes.Load(right + at, half), SplitLanes.Load(left + at, half));
                    }

                    // On the diagonal the two places are one, and the real part stays.
                    float scale = scales[(row * Slots) + lower] * scales[(row * Slots) + upper] / history.Columns;
                    packed[(((lower * Slots) + upper) * step) + row] = scale * sum.Imaginary.Sum();
                    packed[(((upper * Slots) + lower) * step) + row] = scale * sum.Real.Sum();
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void SumSlots(short* slots, float* weights, nint half, float* result)
    {
        for (nint at = 0; at < half; at += T.Count)
        {
            // Four sums, so that no product waits for the one before.
            T realReal = default, realImaginary = default, imaginaryReal = default, imaginaryImaginary = default;
            short* slot = slots + at;
            for (float* weight = weights; weight < weights + (2 * Slots); weight += 2, slot += 2 * half)
            {
                T real = T.Load(slot), imaginary = T.Load(slot + half);
                T realWeight = T.Of(weight[0]), imaginaryWeight = T.Of(weight[1]);
                realReal = T.AddProduct(realReal, realWeight, real);
                realImaginary = T.AddProduct(realImaginary, realWeight, imaginary);
                imaginaryReal = T.AddProduct(imaginaryReal, imaginaryWeight, real);
                imaginaryImaginary = T.AddProduct(imaginaryImaginary, imaginaryWeight, imaginary);
            }

            new SplitLanes(realReal - imaginaryImaginary, realImaginary + imaginaryReal).Store(result + at, half);
        }
    }
}
