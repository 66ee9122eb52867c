namespace Beamformer.Numerics;

/// <summary>AᵀW⁻²A, factored as L D Lᵀ. Only the lower triangle means anything.</summary>
internal sealed unsafe class NormalEquations
{
    /// <summary>
    /// A pivot that cancels to less than this share of its diagonal entry belongs to a variable that depends on earlier ones.
    /// It gets the whole entry back, since a small pivot would amplify rounding error.
    /// </summary>
    private const double LeastPivotShare = 1e-11;

    private readonly RealMatrix _matrix = new();
    private readonly RealVector _pivots = new();
    private readonly RealVector _scratch = new();

    public void Factor(ConeProgram program, ConeScaling scaling)
    {
        _matrix.Resize(program.Variables, program.Variables);
        _matrix.Clear();
        _pivots.Resize(program.Variables);
        _scratch.Resize(program.Variables);
        Assemble(program, scaling);
        Eliminate();
    }

    public void Solve(RealVector vector)
    {
        int size = _matrix.Rows, end = Quads.Ceiling(size);
        ArgumentOutOfRangeException.ThrowIfNotEqual(vector.Length, size);
        nint stride = _matrix.Stride;
        fixed (double* matrix = _matrix, pivots = _pivots, x = vector)
        {
            for (int column = 0; column < size; column++)
            {
                int first = Quads.Floor(column + 1);
                Quads.AddScaled(x + first, -x[column], matrix + (column * stride) + first, end - first);
            }

            for (int column = size - 1; column >= 0; column--)
            {
                int first = Quads.Floor(column + 1);
                x[column] = (x[column] / pivots[column]) - Quads.Dot(matrix + (column * stride) + first, x + first, end - first);
            }
        }
    }

    /// <summary>A cone adds (2vvᵀ − AᵀJA) / η² with v = AᵀJw, so only v is as wide as the whole cone.</summary>
    private void Assemble(ConeProgram program, ConeScaling scaling)
    {
        ReadOnlySpan<int> firstRows = program.FirstRows;
        ReadOnlySpan<ConeProgram.Run> runs = program.Runs;
        ReadOnlySpan<double> axes = scaling.Axes, sizes = scaling.Sizes;
        fixed (double* entries = program.Entries, matrix = _matrix, v = _scratch)
        {
            for (int cone = 0; cone < sizes.Length; cone++)
            {
                double weight = 1 / (sizes[cone] * sizes[cone]);
                _scratch.Clear();
                for (int row = firstRows[cone]; row < firstRows[cone + 1]; row++)
                {
                    (int position, int first, int length) = runs[row];
                    double sign = row == firstRows[cone] ? 1 : -1;
                    Quads.AddScaled(v + first, sign * axes[row], entries + position, length);
                    AddOuterProduct(matrix, -sign * weight, entries + position, first, length);
                }

                AddOuterProduct(matrix, 2 * weight, v, 0, Quads.Ceiling(_matrix.Rows));
            }
        }
    }

    private void AddOuterProduct(double* matrix, double weight, double* entries, int first, int length)
    {
        nint stride = _matrix.Stride;
        double* column = matrix + (first * stride) + first;
        for (int index = 0, count = Math.Min(length, _matrix.Rows - first); index < count; index++, column += stride)
        {
            if (entries[index] != 0)
            {
                int start = Quads.Floor(index);
                Quads.AddScaled(column + start, weight * entries[index], entries + start, length - start);
            }
        }
    }

    /// <summary>Leaves L below the diagonal, and zeros from the diagonal up to the top of its quad.</summary>
    private void Eliminate()
    {
        int size = _matrix.Rows, end = Quads.Ceiling(size);
        nint stride = _matrix.Stride;
        fixed (double* matrix = _matrix, pivots = _pivots, factors = _scratch)
        {
            for (int index = 0; index < size; index++)
            {
                int first = Quads.Floor(index), earlier;
                double* column = matrix + (index * stride);
                double diagonal = column[index];
                for (earlier = 0; earlier < index; earlier++)
                {
                    factors[earlier] = -matrix[(earlier * stride) + index] * pivots[earlier];
                }

                for (earlier = 0; earlier < first; earlier += Quads.Size)
                {
                    Quads.AddFour(column + first, factors + earlier, matrix + (earlier * stride) + first, stride, end - first);
                }

                for (; earlier < index; earlier++)
                {
                    Quads.AddScaled(column + first, factors[earlier], matrix + (earlier * stride) + first, end - first);
                }

                pivots[index] = !(diagonal > 0) ? 1 : column[index] > LeastPivotShare * diagonal ? column[index] : diagonal;
                for (int row = first; row <= index; row++)
                {
                    column[row] = 0;
                }

                Span<double> below = new(column + index + 1, size - index - 1);
                Sums.Combine(1 / pivots[index], below, 0, below, below);
            }
        }
    }
}
