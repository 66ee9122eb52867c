namespace Beamformer.Numerics;

/// <summary>The inverse of a Hermitian matrix.</summary>
internal abstract partial class Kernels
{
    /// <summary>Inverts in place. False, with the matrix cleared, if it is not positive definite to working precision.</summary>
    public bool TryInvert(SplitMatrix matrix, SplitMatrix scratch) => TryInvert(matrix, scratch, 0, out _);

    /// <summary>
    /// The same for a matrix with at most so many negative eigenvalues, which it counts. There is no pivoting, so an
    /// indefinite matrix can lose digits.
    /// </summary>
    public abstract bool TryInvert(SplitMatrix matrix, SplitMatrix scratch, int mostNegative, out int negative);
}

internal sealed unsafe partial class Kernels<T>
{
    private const int PanelWidth = 8;

    /// <summary>Gauss-Jordan elimination, a panel of columns at a time, so that most of the work is a matrix product.</summary>
    public override bool TryInvert(SplitMatrix matrix, SplitMatrix scratch, int mostNegative, out int negative)
    {
        negative = 0;
        int size = matrix.Rows;
        RequireEqual(matrix.Columns, size);
        scratch.Resize(PanelWidth, size);
        fixed (double* first = matrix, pivotRows = scratch)
        {
            for (int start = 0; start < size; start += PanelWidth)
            {
                int end = Math.Min(start + PanelWidth, size);
                if (!TryEliminatePanel(first, matrix.Stride, matrix.Pitch, start, end, ref negative) || negative > mostNegative)
                {
                    matrix.Clear();
                    return false;
                }

                LiftPivotRows(first + start, matrix.Stride, matrix.Pitch, pivotRows, 0, start);
                LiftPivotRows(first + start, matrix.Stride, matrix.Pitch, pivotRows, end, size);
                ProductTiles<T, double> tiles = new()
                {
                    Left = first + ((nint)start * matrix.Pitch),
                    LeftPitch = matrix.Pitch,
                    Right = pivotRows,
                    RightImaginary = PanelWidth,
                    RightDepthStep = 1,
                    RightColumnStep = 2 * PanelWidth,
                    Result = first,
                    ResultPitch = matrix.Pitch,
                    Stride = matrix.Stride,
                    Rows = size,
                    Depth = end - start,
                    Accumulates = true,
                };
                tiles.Run<IProductForm.Gauss>(0, start);
                tiles.Run<IProductForm.Gauss>(end, size);
            }
        }

        // By panels, only X A is as near to I as rounding allows; A X can be off by the condition number again. Callers solve A x = b.
        AdjointInPlace(matrix);
        return true;
    }

    private static void LiftPivotRows(double* rows, nint stride, nint pitch, double* lifted, int firstColumn, int endColumn)
    {
        for (int column = firstColumn; column < endColumn; column++)
        {
            double* from = rows + (column * pitch);
            double* to = lifted + (column * 2 * PanelWidth);
            for (int lane = 0; lane < PanelWidth; lane += T.Count)
            {
                T.Load(from + lane).Store(to + lane);
                T.Load(from + stride + lane).Store(to + PanelWidth + lane);
                default(T).Store(from + lane);
                default(T).Store(from + stride + lane);
            }
        }
    }

    private static bool TryEliminatePanel(double* matrix, nint stride, nint pitch, int start, int end, ref int negative)
    {
        double* pivotRow = stackalloc double[2 * PanelWidth];
        double* laneIndices = stackalloc double[PanelWidth] { 0, 1, 2, 3, 4, 5, 6, 7 };
        double* panel = matrix + (start * pitch);
        int width = end - start;
        for (int pivot = 0; pivot < width; pivot++)
        {
            for (int column = 0; column < width; column++)
            {
                pivotRow[2 * column] = panel[(column * pitch) + start + pivot];
                pivotRow[(2 * column) + 1] = panel[(column * pitch) + stride + start + pivot];
            }

            double diagonal = pivotRow[2 * pivot];
            negative += diagonal < 0 ? 1 : 0;
            if (!(Math.Abs(diagonal) is > 1e-300 and < 1e300))
            {
                return false;
            }

            T reciprocal = T.Of(1 / diagonal), negated = T.Of(-1 / diagonal);
            for (nint row = 0; row < stride; row += T.Count)
            {
                // Masks stand in for scalar stores to the pivot's row, which would stall the vector loads after them.
                T lanes = T.Load(laneIndices), pivotLane = T.Of(start + pivot - row);
                T keep = T.IfEqual(lanes, pivotLane, default, T.Of(1));
                double* pivotColumn = panel + (pivot * pitch) + row;
                T real = T.IfEqual(lanes, pivotLane, reciprocal, T.Load(pivotColumn) * negated);
                T imaginary = T.Load(pivotColumn + stride) * negated * keep;
                double* entry = panel + row;
                for (int column = 0; column < width; column++, entry += pitch)
                {
                    T factorReal = T.Of(pivotRow[2 * column]), factorImaginary = T.Of(pivotRow[(2 * column) + 1]);
                    T.SubtractProduct(T.AddProduct(T.Load(entry) * keep, real, factorReal), imaginary, factorImaginary).Store(entry);
                    T.AddProduct(T.AddProduct(T.Load(entry + stride) * keep, real, factorImaginary), imaginary, factorReal).Store(entry + stride);
                }

                real.Store(pivotColumn);
                imaginary.Store(pivotColumn + stride);
            }
        }

        return true;
    }
}
