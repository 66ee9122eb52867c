namespace Beamformer.Numerics;

/// <summary>Complex matrix products. A result is never one of the factors.</summary>
internal abstract partial class Kernels
{
    /// <summary>result = left × right.</summary>
    public abstract void Multiply(SplitMatrix left, SplitMatrix right, SplitMatrix result);

    /// <summary>result += left × right.</summary>
    public abstract void MultiplyAdd(SplitMatrix left, SplitMatrix right, SplitMatrix result);

    /// <summary>result = left × rightᴴ.</summary>
    public abstract void MultiplyByAdjoint(SplitMatrix left, SplitMatrix right, SplitMatrix result);

    /// <summary>result = left × right, in about half the time, for a product that is known to be Hermitian.</summary>
    public abstract void MultiplyHermitian(SplitMatrix left, SplitMatrix right, SplitMatrix result);
}

internal sealed unsafe partial class Kernels<T>
{
    public override void Multiply(SplitMatrix left, SplitMatrix right, SplitMatrix result)
    {
        result.Resize(left.Rows, right.Columns);
        Product<IConstant.Zero>(left, right, result, accumulates: false, lowerOnly: false);
    }

    public override void MultiplyAdd(SplitMatrix left, SplitMatrix right, SplitMatrix result)
    {
        RequireEqual(result.Rows, left.Rows);
        RequireEqual(result.Columns, right.Columns);
        Product<IConstant.Zero>(left, right, result, accumulates: true, lowerOnly: false);
    }

    public override void MultiplyByAdjoint(SplitMatrix left, SplitMatrix right, SplitMatrix result)
    {
        result.Resize(left.Rows, right.Rows);
        Product<IConstant.One>(left, right, result, accumulates: false, lowerOnly: false);
    }

    public override void MultiplyHermitian(SplitMatrix left, SplitMatrix right, SplitMatrix result)
    {
        RequireEqual(right.Columns, left.Rows);
        result.Resize(left.Rows, left.Rows);
        Product<IConstant.Zero>(left, right, result, accumulates: false, lowerOnly: true);
        MirrorLowerBlocks(result);
    }

    private static void Product<TAdjoint>(SplitMatrix left, SplitMatrix right, SplitMatrix result, bool accumulates, bool lowerOnly)
        where TAdjoint : IConstant
    {
        bool adjoint = TAdjoint.Value == 1;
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
            tiles.Run<TAdjoint>(0, result.Columns);
        }
    }
}
