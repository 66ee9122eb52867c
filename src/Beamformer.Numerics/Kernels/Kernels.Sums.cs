using System.Numerics;
using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>Inner products and powers along rows and columns.</summary>
internal abstract partial class Kernels
{
    /// <summary>For each row, Re Σ conj(first) × second. With one matrix twice, the rows' powers.</summary>
    public abstract void RowProducts(SplitMatrix first, SplitMatrix second, RealVector result);

    /// <summary>For each column, Re Σ conj(first) × second. With one matrix twice, the columns' powers.</summary>
    public abstract void ColumnProducts(SplitMatrix first, SplitMatrix second, RealVector result);

    /// <summary>Re Σ conj(first) × second over all entries.</summary>
    public abstract double InnerProduct(SplitMatrix first, SplitMatrix second);

    /// <summary>Σ conj(first) × second down one column of each.</summary>
    public abstract Complex Dot(SplitMatrix first, int firstColumn, SplitMatrix second, int secondColumn);

    /// <summary>The squared magnitude of each entry.</summary>
    public abstract void EntryPowers(SplitMatrix source, RealMatrix result);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void RowProducts(SplitMatrix first, SplitMatrix second, RealVector result)
    {
        RequireSameShape(first, second);
        result.Resize(first.Rows);
        nint stride = first.Stride, pitch = first.Pitch, end = first.Extent;
        fixed (double* left = first, right = second, to = result)
        {
            for (nint row = 0; row < stride; row += T.Count)
            {
                T real = default, imaginary = default;
                for (nint index = row; index < end; index += pitch)
                {
                    real = T.AddProduct(real, T.Load(left + index), T.Load(right + index));
                    imaginary = T.AddProduct(imaginary, T.Load(left + index + stride), T.Load(right + index + stride));
                }

                (real + imaginary).Store(to + row);
            }
        }
    }

    public override void ColumnProducts(SplitMatrix first, SplitMatrix second, RealVector result)
    {
        RequireSameShape(first, second);
        Span<double> sums = result.Resize(first.Columns);
        nint stride = first.Stride, pitch = first.Pitch;
        fixed (double* left = first, right = second)
        {
            for (int column = 0; column < sums.Length; column++)
            {
                sums[column] = SumOfProducts(left + (column * pitch), right + (column * pitch), stride).Sum();
            }
        }
    }

    public override double InnerProduct(SplitMatrix first, SplitMatrix second)
    {
        RequireSameShape(first, second);
        fixed (double* left = first, right = second)
        {
            T sum = default;
            for (nint index = 0; index < first.Extent; index += first.Pitch)
            {
                sum += SumOfProducts(left + index, right + index, first.Stride);
            }

            return sum.Sum();
        }
    }

    public override Complex Dot(SplitMatrix first, int firstColumn, SplitMatrix second, int secondColumn)
    {
        RequireEqual(second.Rows, first.Rows);
        nint stride = first.Stride;
        fixed (double* left = first.Real(firstColumn), right = second.Real(secondColumn))
        {
            T real = default, imaginary = default;
            for (nint row = 0; row < stride; row += T.Count)
            {
                T leftReal = T.Load(left + row), leftImaginary = T.Load(left + stride + row);
                T rightReal = T.Load(right + row), rightImaginary = T.Load(right + stride + row);
                real += T.AddProduct(leftReal * rightReal, leftImaginary, rightImaginary);
                imaginary += T.SubtractProduct(leftReal * rightImaginary, leftImaginary, rightReal);
            }

            return new Complex(real.Sum(), imaginary.Sum());
        }
    }

    public override void EntryPowers(SplitMatrix source, RealMatrix result)
    {
        result.Resize(source.Rows, source.Columns);
        nint stride = source.Stride, pitch = source.Pitch;
        fixed (double* first = source, resultFirst = result)
        {
            double* to = resultFirst;
            for (double* from = first, end = first + source.Extent; from < end; from += pitch, to += stride)
            {
                for (nint row = 0; row < stride; row += T.Count)
                {
                    Power(T.Load(from + row), T.Load(from + stride + row)).Store(to + row);
                }
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SumOfProducts(double* left, double* right, nint stride)
    {
        T real = default, imaginary = default;
        for (nint row = 0; row < stride; row += T.Count)
        {
            real = T.AddProduct(real, T.Load(left + row), T.Load(right + row));
            imaginary = T.AddProduct(imaginary, T.Load(left + stride + row), T.Load(right + stride + row));
        }

        return real + imaginary;
    }
}
