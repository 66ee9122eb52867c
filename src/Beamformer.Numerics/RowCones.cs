namespace Beamformer.Numerics;

/// <summary>
/// One cone for each row of a matrix: |marked entry|² ≥ level × ratio × (‖other entries‖² + floor), made convex by fixing
/// the marked entry's phase. The caller fills the first four vectors; the kernels fill the rest.
/// </summary>
internal sealed class RowCones
{
    /// <summary>The column of each row's marked entry.</summary>
    public RealVector Marked { get; } = new();

    public RealVector Ratio { get; } = new();

    /// <summary>Positive.</summary>
    public RealVector Floor { get; } = new();

    /// <summary>Each row's weight in the sums that the kernels return.</summary>
    public RealVector Penalty { get; } = new();

    /// <summary>The fixed phase, as a unit number.</summary>
    public RealVector PhaseReal { get; } = new();

    public RealVector PhaseImaginary { get; } = new();

    /// <summary>Before projection: the marked entry's part along the fixed phase.</summary>
    public RealVector Along { get; } = new();

    /// <summary>Before projection: the norm of the other entries.</summary>
    public RealVector Others { get; } = new();

    /// <summary>√(level × ratio), from the last projection.</summary>
    public RealVector Root { get; } = new();

    /// <summary>After projection: the norm of the other entries, for a row that was outside its cone.</summary>
    public RealVector Norm { get; } = new();

    /// <summary>After projection: the marked entry's part along the fixed phase.</summary>
    public RealVector Projected { get; } = new();

    /// <summary>What projection multiplies the other entries by.</summary>
    public RealVector Shrink { get; } = new();

    /// <summary>The constraint's multiplier, penalty × (1 − along / projected); zero where the row was inside its cone.</summary>
    public RealVector Multiplier { get; } = new();

    public void Resize(int rows)
    {
        ReadOnlySpan<RealVector> vectors =
            [Marked, Ratio, Floor, Penalty, PhaseReal, PhaseImaginary, Along, Others, Root, Norm, Projected, Shrink, Multiplier];
        foreach (RealVector vector in vectors)
        {
            vector.Resize(rows);
        }
    }
}

/// <summary>Sums over the rows after a projection, with μ the multiplier.</summary>
/// <param name="FloorPrice">Σ μ × level × ratio × floor.</param>
/// <param name="MarkedPrice">Σ μ × projected²: how fast the weighted squared distance grows with ln(level).</param>
/// <param name="Slope">How fast <paramref name="FloorPrice"/> grows with ln(level).</param>
/// <param name="FullSlope">The same if no row were inside its cone.</param>
internal readonly record struct ConeSums(double FloorPrice, double MarkedPrice, double Slope, double FullSlope);

/// <summary>How far a point is from its projected reflection, each row weighted by its penalty.</summary>
/// <param name="Residual">Σ ‖projection − point‖².</param>
/// <param name="Correction">2 Σ ⟨projection − reflection, projection − point⟩: the first-order cost of closing that distance.</param>
internal readonly record struct SplitGap(double Residual, double Correction)
{
    public static SplitGap operator +(SplitGap left, SplitGap right) => new(left.Residual + right.Residual, left.Correction + right.Correction);
}
