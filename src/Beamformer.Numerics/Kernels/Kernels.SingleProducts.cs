namespace Beamformer.Numerics;

/// <summary>Products of double-precision matrices, worked out in single precision.</summary>
internal sealed unsafe partial class Kernels<T>
{
    private void SingleProduct(
        SplitMatrix left, SplitMatrix right, SplitMatrix result, ProductScratch scratch, bool accumulates, bool lowerOnly)
    {
        RequireEqual(right.Rows, left.Columns);
        scratch.Reserve(right.Rows, right.Columns);
        Narrow(right.All, scratch.Right[..right.Extent]);
        switch (Width)
        {
            case VectorWidth.Bits512:
                MultiplyBands<SingleLanes512>(left, right, result, scratch, accumulates, lowerOnly);
                break;
            case VectorWidth.Bits256:
                MultiplyBands<SingleLanes256>(left, right, result, scratch, accumulates, lowerOnly);
                break;
            default:
                MultiplyBands<SingleLanes128>(left, right, result, scratch, accumulates, lowerOnly);
                break;
        }
    }

    /// <summary>Narrows a band of the left factor's rows, multiplies it while it is in the cache, and widens its result.</summary>
    private static void MultiplyBands<TSingle>(
        SplitMatrix left, SplitMatrix right, SplitMatrix result, ProductScratch scratch, bool accumulates, bool lowerOnly)
        where TSingle : struct, ISingleLanes<TSingle>
    {
        int bandRows = ProductTiles<TSingle, float>.BandRows;
        fixed (float* leftBand = scratch.LeftBand, narrowRight = scratch.Right, resultBand = scratch.ResultBand)
        {
            ProductTiles<TSingle, float> tiles = new()
            {
                LeftPitch = 2 * bandRows,
                Right = narrowRight,
                RightImaginary = right.Stride,
                RightDepthStep = 1,
                RightColumnStep = right.Pitch,
                ResultPitch = 2 * bandRows,
                Stride = bandRows,

                // The padding's rows are multiplied too, which keeps the result's padding zero.
                Rows = left.Stride,
                Depth = left.Columns,
                LowerOnly = lowerOnly,
            };
            for (int row = 0; row < left.Stride; row += bandRows)
            {
                int rows = Math.Min(bandRows, left.Stride - row);
                NarrowBand(left, row, rows, leftBand, bandRows);

                // The tiles count rows from the top of the matrix, and the scratch holds only this band.
                tiles.Left = leftBand - row;
                tiles.Result = resultBand - row;
                tiles.RunBand<IProductForm.Gauss>(row, 0, result.Columns);
                int columns = tiles.EndOf(row + TSingle.Count, result.Columns);
                WidenBand(resultBand, bandRows, result, row, rows, columns, accumulates);
            }
        }
    }

    private static void NarrowBand(SplitMatrix source, int firstRow, nint rows, float* band, nint bandRows)
    {
        (nint stride, nint pitch) = (source.Stride, source.Pitch);
        fixed (double* first = source)
        {
            for (double* from = first + firstRow, end = first + source.Extent; from < end; from += pitch, band += 2 * bandRows)
            {
                for (nint row = 0; row < rows; row += T.Count)
                {
                    T.Load(from + row).Store(band + row);
                    T.Load(from + stride + row).Store(band + bandRows + row);
                }
            }
        }
    }

    private static void WidenBand(
        float* band, nint bandRows, SplitMatrix result, int firstRow, nint rows, int columns, bool accumulates)
    {
        (nint stride, nint pitch) = (result.Stride, result.Pitch);
        fixed (double* first = result)
        {
            for (double* to = first + firstRow; columns > 0; columns--, to += pitch, band += 2 * bandRows)
            {
                for (nint row = 0; row < rows; row += T.Count)
                {
                    ProductTiles<T, double>.Put(T.Load(band + row), to + row, accumulates);
                    ProductTiles<T, double>.Put(T.Load(band + bandRows + row), to + stride + row, accumulates);
                }
            }
        }
    }
}
