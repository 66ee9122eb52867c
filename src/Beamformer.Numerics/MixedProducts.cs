namespace Beamformer.Numerics;

/// <summary>Matrix products that use single precision where their owner allows it and it is faster. One thread uses it.</summary>
internal sealed class MixedProducts(Kernels kernels)
{
    /// <summary>With fewer columns, narrowing the left factor takes about as long as it saves.</summary>
    private const int LeastColumns = 12;

    /// <summary>Below this many complex products, the conversions and idle lanes cost more than the wider registers gain.</summary>
    private const int LeastWork = 16_000;

    /// <summary>A Hermitian product skips only whole registers, so a small one gains nothing from wider ones.</summary>
    private const int LeastHermitianRows = 40;

    private readonly ProductScratch _scratch = new();

    public bool AllowsSingle { get; set; }

    /// <summary>Takes the scratch for a right factor of this shape now.</summary>
    public void Reserve(int rows, int columns)
    {
        if (columns >= LeastColumns)
        {
            _scratch.Reserve(rows, columns);
        }
    }

    /// <inheritdoc cref="Kernels.Multiply(SplitMatrix, SplitMatrix, SplitMatrix)"/>
    public void Multiply(SplitMatrix left, SplitMatrix right, SplitMatrix result)
    {
        if (UsesSingle(left, right))
        {
            kernels.MultiplyInSingle(left, right, result, _scratch);
        }
        else
        {
            kernels.Multiply(left, right, result);
        }
    }

    /// <inheritdoc cref="Kernels.MultiplyAdd(SplitMatrix, SplitMatrix, SplitMatrix)"/>
    public void MultiplyAdd(SplitMatrix left, SplitMatrix right, SplitMatrix result)
    {
        if (UsesSingle(left, right))
        {
            kernels.MultiplyAddInSingle(left, right, result, _scratch);
        }
        else
        {
            kernels.MultiplyAdd(left, right, result);
        }
    }

    /// <inheritdoc cref="Kernels.MultiplyHermitian"/>
    public void MultiplyHermitian(SplitMatrix left, SplitMatrix right, SplitMatrix result)
    {
        if (UsesSingleForHermitian(left, right))
        {
            kernels.MultiplyHermitianInSingle(left, right, result, _scratch);
        }
        else
        {
            kernels.MultiplyHermitian(left, right, result);
        }
    }

    public bool UsesSingleForHermitian(SplitMatrix left, SplitMatrix right) =>
        left.Rows >= LeastHermitianRows && UsesSingle(left, right);

    private bool UsesSingle(SplitMatrix left, SplitMatrix right) =>
        AllowsSingle && right.Columns >= LeastColumns && (long)left.Rows * right.Rows * right.Columns >= LeastWork;
}
