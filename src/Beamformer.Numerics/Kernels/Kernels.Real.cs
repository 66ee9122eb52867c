namespace Beamformer.Numerics;

/// <summary>Real matrices.</summary>
internal abstract partial class Kernels
{
    /// <summary>result = matrix × vector.</summary>
    public abstract void Multiply(RealMatrix matrix, ReadOnlySpan<double> vector, RealVector result);

    /// <summary>
    /// Solves the system whose right-hand side is its last column, destroying it. There is no pivoting, which suits
    /// M-matrices and positive definite ones; false, at a pivot that is not positive, says that it is neither.
    /// </summary>
    public abstract bool TrySolve(RealMatrix system, Span<double> solution);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void Multiply(RealMatrix matrix, ReadOnlySpan<double> vector, RealVector result)
    {
        RequireEqual(vector.Length, matrix.Columns);
        result.Resize(matrix.Rows);
        nint stride = matrix.Stride;
        fixed (double* first = matrix, to = result)
        {
            for (nint row = 0; row < stride; row += T.Count)
            {
                T sum = default;
                double* entry = first + row;
                foreach (double factor in vector)
                {
                    sum = T.AddProduct(sum, T.Load(entry), T.Of(factor));
                    entry += stride;
                }

                sum.Store(to + row);
            }
        }
    }

    public override bool TrySolve(RealMatrix system, Span<double> solution)
    {
        int size = system.Rows;
        RequireEqual(system.Columns, size + 1);
        RequireEqual(solution.Length, size);
        nint stride = system.Stride;
        fixed (double* first = system)
        {
            double* rightSide = first + (size * stride);
            for (int pivot = 0; pivot < size; pivot++)
            {
                double* pivotColumn = first + (pivot * stride);
                if (!(pivotColumn[pivot] > 1e-300))
                {
                    return false;
                }

                double reciprocal = solution[pivot] = 1 / pivotColumn[pivot];
                pivotColumn[pivot] = 0;
                for (double* column = pivotColumn + stride; column <= rightSide; column += stride)
                {
                    T factor = T.Of(column[pivot] * reciprocal);
                    for (nint row = 0; row < stride; row += T.Count)
                    {
                        T.SubtractProduct(T.Load(column + row), T.Load(pivotColumn + row), factor).Store(column + row);
                    }
                }
            }

            for (int row = 0; row < size; row++)
            {
                solution[row] *= rightSide[row];
            }
        }

        return true;
    }
}
