using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>To and from single precision and interleaved pairs.</summary>
internal abstract partial class Kernels
{
    /// <summary>Sets a column to the conjugates of interleaved (real, imaginary) pairs.</summary>
    public abstract void ReadConjugates(ReadOnlySpan<float> pairs, SplitMatrix result, int column);

    /// <inheritdoc cref="ReadConjugates(ReadOnlySpan{float}, SplitMatrix, int)"/>
    public abstract void ReadConjugates(ReadOnlySpan<double> pairs, SplitMatrix result, int column);

    /// <summary>Writes the conjugates of every column, one column after another, as interleaved pairs.</summary>
    public abstract void WriteConjugates(SplitMatrix source, Span<float> pairs);

    /// <summary>Rounds every entry to the nearest single-precision number.</summary>
    public abstract void RoundToSingle(SplitMatrix matrix);

    public abstract void Narrow(ReadOnlySpan<double> source, Span<float> result);

    public abstract void Widen(ReadOnlySpan<float> source, Span<double> result);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void ReadConjugates(ReadOnlySpan<float> pairs, SplitMatrix result, int column) => ReadPairs(pairs, result, column);

    public override void ReadConjugates(ReadOnlySpan<double> pairs, SplitMatrix result, int column) => ReadPairs(pairs, result, column);

    public override void WriteConjugates(SplitMatrix source, Span<float> pairs)
    {
        int rows = source.Rows;
        RequireEqual(pairs.Length, 2 * rows * source.Columns);
        fixed (double* first = source)
        fixed (float* firstPair = pairs)
        {
            float* to = firstPair;
            for (double* real = first, end = first + source.Extent; real < end; real += source.Pitch, to += 2 * rows)
            {
                double* imaginary = real + source.Stride;
                for (int row = 0; row < rows && rows < T.Count; row++)
                {
                    to[2 * row] = (float)real[row];
                    to[(2 * row) + 1] = (float)-imaginary[row];
                }

                for (int next = 0; next < rows && rows >= T.Count; next += T.Count)
                {
                    // Unzipping rotates the bits of a lane's index, so doing it once for each bit zips.
                    int row = Math.Min(next, rows - T.Count);
                    T low = T.Load(real + row), high = default(T) - T.Load(imaginary + row);
                    for (int lanes = T.Count; lanes > 1; lanes /= 2)
                    {
                        Unzip(ref low, ref high);
                    }

                    low.Store(to + (2 * row));
                    high.Store(to + (2 * row) + T.Count);
                }
            }
        }
    }

    public override void RoundToSingle(SplitMatrix matrix)
    {
        float* rounded = stackalloc float[AlignedBuffer.Padding];
        fixed (double* first = matrix)
        {
            for (double* entry = first, end = first + matrix.Extent; entry < end; entry += T.Count)
            {
                T.Load(entry).Store(rounded);
                T.Load(rounded).Store(entry);
            }
        }
    }

    public override void Narrow(ReadOnlySpan<double> source, Span<float> result)
    {
        RequireEqual(result.Length, source.Length);
        fixed (double* from = source)
        fixed (float* to = result)
        {
            int index = 0;
            for (; index + T.Count <= source.Length; index += T.Count)
            {
                T.Load(from + index).Store(to + index);
            }

            for (; index < source.Length; index++)
            {
                to[index] = (float)from[index];
            }
        }
    }

    public override void Widen(ReadOnlySpan<float> source, Span<double> result)
    {
        RequireEqual(result.Length, source.Length);
        fixed (float* from = source)
        fixed (double* to = result)
        {
            int index = 0;
            for (; index + T.Count <= source.Length; index += T.Count)
            {
                T.Load(from + index).Store(to + index);
            }

            for (; index < source.Length; index++)
            {
                to[index] = from[index];
            }
        }
    }

    private static void ReadPairs<TPart>(ReadOnlySpan<TPart> pairs, SplitMatrix result, int column)
        where TPart : unmanaged, System.Numerics.INumberBase<TPart>
    {
        int rows = result.Rows;
        RequireEqual(pairs.Length, 2 * rows);
        fixed (TPart* from = pairs)
        fixed (double* real = result.Real(column), imaginary = result.Imaginary(column))
        {
            if (rows < T.Count)
            {
                for (int row = 0; row < rows; row++)
                {
                    real[row] = double.CreateTruncating(from[2 * row]);
                    imaginary[row] = -double.CreateTruncating(from[(2 * row) + 1]);
                }

                return;
            }

            for (int next = 0; next < rows; next += T.Count)
            {
                // A ragged last register overlaps the one before it.
                int row = Math.Min(next, rows - T.Count);
                T low = LoadParts(from + (2 * row)), high = LoadParts(from + (2 * row) + T.Count);
                T.Evens(low, high).Store(real + row);
                (default(T) - T.Odds(low, high)).Store(imaginary + row);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T LoadParts<TPart>(TPart* source)
        where TPart : unmanaged =>
        typeof(TPart) == typeof(float) ? T.Load((float*)source) : T.Load((double*)source);
}
