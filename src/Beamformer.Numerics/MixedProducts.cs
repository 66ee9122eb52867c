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

    /// <summary>result = left × right.</summary>
    public void Multiply(SplitMatrix left, SplitMatrix right, SplitMatrix result) =>
        kernels.Multiply(left, right, result, UsesSingle(left, right) ? _scratch : null);

    /// <inheritdoc cref="Kernels.MultiplyAdd"/>
    public void MultiplyAdd(SplitMatrix left, SplitMatrix right, SplitMatrix result) =>
        kernels.MultiplyAdd(left, right, result, UsesSingle(left, right) ? _scratch : null);

    /// <inheritdoc cref="Kernels.MultiplyHermitian"/>
    public void MultiplyHermitian(SplitMatrix left, SplitMatrix right, SplitMatrix result) =>
        kernels.MultiplyHermitian(left, right, result, UsesSingleForHermitian(left, right) ? _scratch : null);

    public bool UsesSingleForHermitian(SplitMatrix left, SplitMatrix right) =>
        left.Rows >= LeastHermitianRows && UsesSingle(left, right);

    private bool UsesSingle(SplitMatrix left, SplitMatrix right) =>
        AllowsSingle && right.Columns >= LeastColumns && (long)left.Rows * right.Rows * right.Columns >= LeastWork;
}
