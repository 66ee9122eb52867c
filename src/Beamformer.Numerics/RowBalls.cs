namespace Beamformer.Numerics;

/// <summary>One ball for each row of a matrix: ‖row‖² ≤ limit. The caller fills the first two vectors; the kernels fill the rest.</summary>
internal sealed class RowBalls
{
    public RealVector Limit { get; } = new();

    /// <summary>Each row's weight in the distance, and in the sums that the kernels return. Positive.</summary>
    public RealVector Penalty { get; } = new();

    /// <summary>Before projection: each row's squared norm, never quite zero.</summary>
    public RealVector Reflected { get; } = new();

    /// <summary>What a row pays for its squared norm, the common price included; zero where the limit is.</summary>
    public RealVector Multiplier { get; } = new();

    public void Resize(int rows)
    {
        foreach (RealVector vector in (ReadOnlySpan<RealVector>)[Limit, Penalty, Reflected, Multiplier])
        {
            vector.Resize(rows);
        }
    }
}
