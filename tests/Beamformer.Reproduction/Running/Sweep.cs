using Beamformer.Precoding;

namespace Beamformer.Reproduction;

/// <summary>One figure of a paper: some algorithms, on the same draws, as one parameter varies.</summary>
internal sealed record Sweep
{
    public required string Name { get; init; }

    public required string Title { get; init; }

    /// <summary>The parameter's label.</summary>
    public required string Axis { get; init; }

    public required double[] Points { get; init; }

    public required Measure Measure { get; init; }

    /// <summary>Makes the problem for a point and a seed.</summary>
    public required Func<double, int, Instance> Draw { get; init; }

    /// <summary>The paper's algorithms. The default algorithm runs beside them.</summary>
    public required Contender[] Contenders { get; init; }

    /// <summary>The solve that proves each draw's bound. It is not timed.</summary>
    public SolveOptions Proof { get; init; } = new() { Certify = true };

    /// <summary>Plots the distribution over the draws at each point, in place of the mean against the parameter.</summary>
    public bool PlotsDistribution { get; init; }
}
