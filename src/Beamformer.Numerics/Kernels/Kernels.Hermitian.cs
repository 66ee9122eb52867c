using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>The Cholesky factor of a Hermitian matrix, and what a semidefinite program does with it.</summary>
internal abstract partial class Kernels
{
    /// <summary>
    /// Replaces the matrix, of which it reads the lower triangle, by the lower triangular L with L Lᴴ = matrix. False, with the
    /// matrix cleared, if it is not positive definite to working precision.
    /// </summary>
    public abstract bool TryFactorHermitian(SplitMatrix matrix);

    /// <summary>matrix = matrix × lower⁻ᴴ, for a factor from <see cref="TryFactorHermitian"/>.</summary>
    public abstract void DivideByAdjoint(SplitMatrix matrix, SplitMatrix lower);

    /// <summary>Adds weights[i] × weights[j] × Re(conj(first[i, j]) × second[i, j]) to the top left corner of the sum.</summary>
    public abstract void AddEntryProducts(RealVector weights, SplitMatrix first, SplitMatrix second, RealMatrix sum);
}

internal sealed unsafe partial class Kernels<T>
{
    public override bool TryFactorHermitian(SplitMatrix matrix)
    {
        RequireEqual(matrix.Columns, matrix.Rows);
        fixed (double* first = matrix)
        {
            for (int column = 0; column < matrix.Columns; column++)
            {
                int top = column & -T.Count;
                SubtractEarlierColumns(first, matrix, first + column, matrix, column, top);
                Span<double> real = matrix.Real(column);
                if (!(real[column] is > 1e-300 and < 1e300))
                {
                    matrix.Clear();
                    return false;
                }

                double* entries = first + ((nint)column * matrix.Pitch);
                ScaleRun(T.Of(1 / Math.Sqrt(real[column])), entries, entries, 2 * matrix.Stride);
                real[..column].Clear();
                matrix.Imaginary(column)[..(column + 1)].Clear();
            }
        }

        return true;
    }

    public override void DivideByAdjoint(SplitMatrix matrix, SplitMatrix lower)
    {
        RequireEqual(lower.Rows, matrix.Columns);
        RequireEqual(lower.Columns, matrix.Columns);
        fixed (double* first = matrix, factor = lower)
        {
            for (int column = 0; column < matrix.Columns; column++)
            {
                SubtractEarlierColumns(first, matrix, factor + column, lower, column, 0);
                double* entries = first + ((nint)column * matrix.Pitch);
                ScaleRun(T.Of(1 / lower.Real(column)[column]), entries, entries, 2 * matrix.Stride);
            }
        }
    }

    public override void AddEntryProducts(RealVector weights, SplitMatrix first, SplitMatrix second, RealMatrix sum)
    {
        RequireSameShape(first, second);
        RequireEqual(first.Rows, weights.Length);
        RequireEqual(first.Columns, weights.Length);
        ArgumentOutOfRangeException.ThrowIfLessThan(Math.Min(sum.Rows, sum.Columns), weights.Length);
        nint stride = first.Stride;
        fixed (double* scales = weights, leftFirst = first, rightFirst = second, sumFirst = sum)
        {
            for (nint column = 0; column < weights.Length; column++)
            {
                double* left = leftFirst + (column * first.Pitch), right = rightFirst + (column * first.Pitch), to = sumFirst + (column * sum.Stride);
                T scale = T.Of(scales[column]);
                for (nint row = 0; row < stride; row += T.Count)
                {
                    T product = T.AddProduct(T.Load(left + row) * T.Load(right + row), T.Load(left + stride + row), T.Load(right + stride + row));
                    T.AddProduct(T.Load(to + row), product, scale * T.Load(scales + row)).Store(to + row);
                }
            }
        }
    }

    /// <summary>From the top row down, takes from a column each earlier one times the conjugate of its entry in a row of the factor.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void SubtractEarlierColumns(double* first, SplitMatrix matrix, double* factorRow, SplitMatrix lower, int column, int top)
    {
        nint stride = matrix.Stride, pitch = matrix.Pitch, factorStride = lower.Stride, factorPitch = lower.Pitch;
        for (nint row = top; row < stride; row += T.Count)
        {
            // Four sums, so that no product waits for the one before it.
            T realByReal = default, imaginaryByImaginary = default, imaginaryByReal = default, realByImaginary = default;
            double* entry = first + row, factor = factorRow;
            for (int earlier = 0; earlier < column; earlier++, entry += pitch, factor += factorPitch)
            {
                T real = T.Load(entry), imaginary = T.Load(entry + stride), cosine = T.Of(*factor), sine = T.Of(factor[factorStride]);
                realByReal = T.AddProduct(realByReal, real, cosine);
                imaginaryByImaginary = T.AddProduct(imaginaryByImaginary, imaginary, sine);
                imaginaryByReal = T.AddProduct(imaginaryByReal, imaginary, cosine);
                realByImaginary = T.AddProduct(realByImaginary, real, sine);
            }

            (T.Load(entry) - (realByReal + imaginaryByImaginary)).Store(entry);
            (T.Load(entry + stride) - (imaginaryByReal - realByImaginary)).Store(entry + stride);
        }
    }
}
