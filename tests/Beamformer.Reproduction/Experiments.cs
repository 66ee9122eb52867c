namespace Beamformer.Reproduction;

/// <summary>Every experiment: one for each paper, in a file of its own under Papers.</summary>
internal static class Experiments
{
    public static IReadOnlyList<Experiment> All { get; } =
    [
        AscaEsca.Experiment,
        CcpAdmm.Experiment,
        ConsensusAdmm.Experiment,
        SdpAdmm.Experiment,
        RateSplitting.Experiment,
    ];
}
