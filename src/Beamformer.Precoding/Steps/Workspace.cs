using Beamformer.Numerics;
using Beamformer.Precoding.Preparation;
using Beamformer.Precoding.Tracking;

namespace Beamformer.Precoding.Steps;

/// <summary>What the steps of one solve share. It belongs to one solver, and nothing in it means anything to the next solve.</summary>
internal sealed class Workspace
{
    public Workspace(Kernels kernels)
    {
        Kernels = kernels;
        Problem = new NormalizedProblem(kernels);
        Start = new WarmStart(kernels, Problem);
        Powers = new BeamPowers(kernels, Problem);
    }

    public Kernels Kernels { get; }

    public NormalizedProblem Problem { get; }

    public WarmStart Start { get; }

    public BeamPowers Powers { get; }

    public Pacer Pacer { get; } = new();

    public SolveOptions Options { get; set; }

    /// <summary>The caller has not asked for weights in double precision.</summary>
    public bool AllowsSinglePrecision { get; set; }

    /// <summary>The algorithm's answer: antennas × beams, in normalised units.</summary>
    public SplitMatrix Weights { get; } = new();

    /// <summary>What the algorithm wants back on the cell's next frame, beyond the weights.</summary>
    public CarriedState Carried { get; } = new();

    /// <summary>Arithmetic overflowed, so the padding of any scratch matrix may hold NaN and the workspace must be replaced.</summary>
    public bool Spoiled { get; set; }

    /// <summary>Stores the weights, and what the algorithm carries, for the next solve to start from.</summary>
    public void SaveTo(WarmState state) =>
        state.Save(Kernels, Problem.Layout.UserIds, Problem.Layout.BeamIds, Weights, Carried.Kind, Carried.Numbers);
}
