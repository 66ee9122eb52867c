using Beamformer.Precoding;
using Beamformer.Simulation;

namespace Beamformer.Reproduction;

/// <summary>Figures 3 to 7 and table I: per-antenna limits on independent Rayleigh channels with unit noise.</summary>
internal static class CcpAdmm
{
    private static readonly Contender Method = new("CCP-ADMM", new() { Algorithm = PrecodingAlgorithm.CcpAdmm });

    public static Experiment Experiment { get; } = new(
        "ccp-admm",
        "Chen and Tao: ADMM-based Fast Algorithm for Multi-group Multicast Beamforming in Large-Scale Wireless Systems",
        PaperDraws: 100,
        "The steps within the paper's ranges, and the limits for max-min, are ours. Its time for max-min is one mean over all its limits.",
        [
            new Sweep
            {
                Name = "power-users",
                Title = "Min power, 100 antennas of 10 W, 4 groups at 10 dB",
                Axis = "Users",
                Points = [60, 80, 100, 120, 140],
                Measure = Measure.Power,
                Draw = (users, seed) => new Instance(Channel(100, users, 4, seed), Instance.MinPower(10), antennaPower: 10),
                Contenders = [Method with { PaperGap = "within 1 dB" }],
            },
            new Sweep
            {
                Name = "power-antennas",
                Title = "Min power, 500 W over all antennas, 5 × 10 users at 10 dB",
                Axis = "Antennas",
                Points = [40, 70, 100, 150, 200, 250],
                Measure = Measure.Power,
                Draw = (antennas, seed) => new Instance(Channel(antennas, 50, 5, seed), Instance.MinPower(10), antennaPower: 500 / antennas),
                Contenders = [Method with { PaperGap = "within 0.3 dB" }],
            },
            new Sweep
            {
                Name = "fair-limit",
                Title = "Max-min, 100 antennas, 5 × 10 users",
                Axis = "Limit of an antenna (dBW)",
                Points = [-10, 0, 10],
                Measure = Measure.LeastSinr,
                Draw = (limit, seed) => new Instance(Channel(100, 50, 5, seed), Instance.MaxMin, antennaPower: Measure.FromDecibels(limit)),
                Contenders = [Method with { PaperGap = "within 0.5 dB", PaperSeconds = [71.53, 71.53, 71.53] }],
            },
        ]);

    private static TraceSettings Channel(double antennas, double users, int groups, int seed) =>
        new() { Antennas = (int)antennas, Users = (int)users, Groups = groups, Seed = seed };
}
