using Beamformer.Precoding;
using Beamformer.Simulation;

namespace Beamformer.Reproduction;

/// <summary>Figures 1 and 2: a multibeam satellite with one feed of 55 W for each beam.</summary>
internal static class ConsensusAdmm
{
    private const double FeedPower = 55;

    private static readonly Contender[] Methods =
    [
        new("C-ADMM", new() { Algorithm = PrecodingAlgorithm.ConsensusAdmm }),
        new("FPP-SCA", new() { Algorithm = PrecodingAlgorithm.FppSca }),
    ];

    public static Experiment Experiment { get; } = new(
        "consensus-admm",
        "Vázquez, Konar, Blanco, Sidiropoulos and Pérez-Neira: Non-Convex Consensus ADMM for Satellite Precoder Design",
        PaperDraws: 400,
        "The paper's coverage data come from a study by ESA; these channels are a spot-beam model, and the points are ours. Its text gives no "
            + "gap or time, only that the two methods reach much the same power and that C-ADMM is up to three times faster.",
        [
            new Sweep
            {
                Name = "power-users",
                Title = "Min power, 4 beams at 0 dB",
                Axis = "Users in a beam",
                Points = [2, 3, 4, 5],
                Measure = Measure.Power,
                Draw = (users, seed) => Satellite(4, (int)users, 0, seed),
                Contenders = Methods,
            },
            new Sweep
            {
                Name = "power-target",
                Title = "Min power, 8 beams of 2 users",
                Axis = "Target (dB)",
                Points = [-2, -1, 0, 1, 2],
                Measure = Measure.Power,
                Draw = (target, seed) => Satellite(8, 2, target, seed),
                Contenders = Methods,
            },
        ]);

    private static Instance Satellite(int beams, int usersInBeam, double targetDb, int seed) => new(
        new TraceSettings { Model = ChannelModel.Satellite, Antennas = beams, Users = beams * usersInBeam, Groups = beams, Seed = seed },
        Instance.MinPower(targetDb),
        antennaPower: FeedPower);
}
