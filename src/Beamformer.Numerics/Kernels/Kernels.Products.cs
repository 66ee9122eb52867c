namespace Beamformer.Numerics;

/// <summary>
/// Complex matrix products. A result is never one of the factors. Given scratch for it, a product is worked out in single
/// precision: an entry is then off by about 1e-7 of the norms of its row and column, and every number must fit a float.
/// </summary>
internal abstract partial class Kernels
{
    /// <summary>result = left × right.</summary>
    public abstract void Multiply(SplitMatrix left, SplitMatrix right, SplitMatrix result, ProductScratch? inSingle = null);

    /// <summary>result += left × right.</summary>
    public abstract void MultiplyAdd(SplitMatrix left, SplitMatrix right, SplitMatrix result, ProductScratch? inSingle = null);

    /// <summary>result = left × rightᴴ.</summary>
    public abstract void MultiplyByAdjoint(SplitMatrix left, SplitMatrix right, SplitMatrix result);

    /// <summary>result = left × right, in about half the time, for a product that is known to be Hermitian.</summary>
    public abstract void MultiplyHermitian(SplitMatrix left, SplitMatrix right, SplitMatrix result, ProductScratch? inSingle = null);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void Multiply(SplitMatrix left, SplitMatrix right, SplitMatrix result, ProductScratch? inSingle = null)
    {
        result.Resize(left.Rows, right.Columns);
        Product(left, right, result, inSingle, accumulates: false, lowerOnly: false);
    }

    public override void MultiplyAdd(SplitMatrix left, SplitMatrix right, SplitMatrix result, ProductScratch? inSingle = null)
    {
        RequireEqual(result.Rows, left.Rows);
        RequireEqual(result.Columns, right.Columns);
        Product(left, right, result, inSingle, accumulates: true, lowerOnly: false);
    }

    public override void MultiplyByAdjoint(SplitMatrix left, SplitMatrix right, SplitMatrix result)
    {
        result.Resize(left.Rows, right.Rows);
        Product<IProductForm.Conjugate>(left, right, result, accumulates: false, lowerOnly: false);
    }

    public override void MultiplyHermitian(SplitMatrix left, SplitMatrix right, SplitMatrix result, ProductScratch? inSingle = null)
    {
        RequireEqual(right.Columns, left.Rows);
        result.Resize(left.Rows, left.Rows);
        Product(left, right, result, inSingle, accumulates: false, lowerOnly: true);
        MirrorLowerBlocks(result);
    }

    private void Product(
        SplitMatrix left, SplitMatrix right, SplitMatrix result, ProductScratch? inSingle, bool accumulates, bool lowerOnly)
    {
        if (inSingle is not null)
        {
            SingleProduct(left, right, result, inSingle, accumulates, lowerOnly);
        }
        else if (allowsGauss)
        {
            Product<IProductForm.Gauss>(left, right, result, accumulates, lowerOnly);
        }
        else
        {
            Product<IProductForm.Plain>(left, right, result, accumulates, lowerOnly);
        }
    }

    private static void Product<TForm>(SplitMatrix left, SplitMatrix right, SplitMatrix result, bool accumulates, bool lowerOnly)
        where TForm : IProductForm
    {
        bool adjoint = TForm.ConjugatesRight;
        RequireEqual(adjoint ? right.Columns : right.Rows, left.Columns);
        fixed (double* leftFirst = left, rightFirst = right, resultFirst = result)
        {
            ProductTiles<T, double> tiles = new()
            {
                Left = leftFirst,
                LeftPitch = left.Pitch,
                Right = rightFirst,
                RightImaginary = right.Stride,
                RightDepthStep = adjoint ? right.Pitch : 1,
                RightColumnStep = adjoint ? 1 : right.Pitch,
                Result = resultFirst,
                ResultPitch = result.Pitch,
                Stride = left.Stride,
                Rows = left.Rows,
                Depth = left.Columns,
                Accumulates = accumulates,
                LowerOnly = lowerOnly,
            };
            tiles.Run<TForm>(0, result.Columns);
        }
    }
}
