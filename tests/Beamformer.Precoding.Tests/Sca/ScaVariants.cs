namespace Beamformer.Precoding.Tests;

/// <summary>The successive convex approximations with each of their starts, by the names that their papers use.</summary>
internal static class ScaVariants
{
    private static readonly Dictionary<string, SolveOptions> Options = new()
    {
        ["AIM-ASCA"] = new() { Algorithm = PrecodingAlgorithm.Asca },
        ["EIM-ASCA"] = new() { Algorithm = PrecodingAlgorithm.Asca, Initializer = ScaInitializer.Extragradient },
        ["EIM-ESCA"] = new() { Algorithm = PrecodingAlgorithm.Esca },
        ["AIM-ESCA"] = new() { Algorithm = PrecodingAlgorithm.Esca, Initializer = ScaInitializer.Admm },
        ["SDR-ASCA"] = new() { Algorithm = PrecodingAlgorithm.Asca, Initializer = ScaInitializer.Sdr },
        ["SDR-ESCA"] = new() { Algorithm = PrecodingAlgorithm.Esca, Initializer = ScaInitializer.Sdr },
        ["CCP-ADMM"] = new() { Algorithm = PrecodingAlgorithm.CcpAdmm },
    };

    public static TheoryData<string> Names => [.. Options.Keys];

    public static SolveOptions Named(string name) => Options[name] with { FairnessMethod = ScaFairness.Bisection };
}
