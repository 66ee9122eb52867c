namespace Beamformer.Precoding;

/// <summary>An algorithm, its name on the wire, and the problems that it covers.</summary>
internal sealed record AlgorithmEntry(PrecodingAlgorithm Algorithm, string Name, Func<NormalizedProblem, bool> Covers, Func<Workspace, IPrecodingMethod> Create);

/// <summary>Every algorithm. The default for a problem is the first that covers it.</summary>
internal static class AlgorithmCatalog
{
    private static readonly AlgorithmEntry[] Entries =
    [
        new(PrecodingAlgorithm.MmseAdmm, "MMSE_ADMM", HasSinrObjective, workspace => new MmseAdmm(workspace)),
        new(PrecodingAlgorithm.Wmmse, "WMMSE", problem => problem.HasRateObjective, workspace => new Wmmse(workspace)),
        new(PrecodingAlgorithm.Rzf, "RZF", _ => true, workspace => new RateRzf(workspace)),
        new(PrecodingAlgorithm.Asca, "ASCA", WeightSca.Covers, WeightSca.Asca),
        new(PrecodingAlgorithm.Esca, "ESCA", WeightSca.Covers, WeightSca.Esca),
        new(PrecodingAlgorithm.CcpAdmm, "CCP_ADMM", HasSinrObjective, workspace => new CcpAdmm(workspace)),
        new(PrecodingAlgorithm.ConsensusAdmm, "CONSENSUS_ADMM", ConsensusAdmm.Covers, workspace => new ConsensusAdmm(workspace)),
        new(PrecodingAlgorithm.FppSca, "FPP_SCA", FppSca.Covers, workspace => new FppSca(workspace)),
        new(PrecodingAlgorithm.SdpAdmm, "SDP_ADMM", SdpAdmm.Covers, workspace => new SdpAdmm(workspace)),
        new(PrecodingAlgorithm.SdrRandomization, "SDR_RANDOMIZATION", HasSinrObjective, workspace => new SdrRandomization(workspace)),
        new(PrecodingAlgorithm.Sit, "SIT", problem => problem.HasRateObjective, workspace => new Sit(workspace)),
    ];

    public static AlgorithmEntry Choose(PrecodingAlgorithm wanted, NormalizedProblem problem)
    {
        foreach (AlgorithmEntry entry in Entries)
        {
            if ((wanted == PrecodingAlgorithm.Default || wanted == entry.Algorithm) && entry.Covers(problem))
            {
                return entry;
            }
        }

        throw Refusal(wanted, problem);
    }

    private static bool HasSinrObjective(NormalizedProblem problem) => problem.Kind is ObjectiveKind.MinPower or ObjectiveKind.MaxMinFair;

    private static Exception Refusal(PrecodingAlgorithm wanted, NormalizedProblem problem)
    {
        AlgorithmEntry? entry = Array.Find(Entries, candidate => candidate.Algorithm == wanted);
        string objective = problem.Kind switch
        {
            ObjectiveKind.MinPower => "min_power",
            ObjectiveKind.MaxMinFair => "max_min_fair",
            ObjectiveKind.SumRate => "sum_rate",
            _ => "energy_efficiency",
        };
        if (entry is null)
        {
            return new NotSupportedException(wanted == PrecodingAlgorithm.Default ? $"objective: {objective} is not implemented" : $"options.algorithm: {wanted} is not implemented");
        }

        string limits = problem.HasAntennaLimits ? " under per-antenna limits" : "";
        string covering = string.Join(", ", Entries.Where(candidate => candidate.Covers(problem)).Select(candidate => candidate.Name));
        return new InvalidProblemException(
            "options.algorithm",
            $"found {entry.Name}, which does not cover {objective} with {problem.Layout.AllBeams} beam(s){limits}; expected one of {covering}");
    }
}
