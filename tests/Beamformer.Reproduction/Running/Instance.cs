using Beamformer.Precoding;
using Beamformer.Simulation;

namespace Beamformer.Reproduction;

/// <summary>One channel draw, with its objective and its limits. A limit of 0 is none.</summary>
internal sealed class Instance(TraceSettings channel, Func<Objective> objective, double totalPower = 0, double antennaPower = 0)
{
    private readonly ChannelFrame _frame = new ChannelTrace(channel).Next();

    public static Func<Objective> MinPower(double targetDb)
    {
        double[] targets = [targetDb];
        return () => Objective.MinPower(targets);
    }

    public static Objective MaxMin() => Objective.MaxMinFair();

    public void Solve(PrecodingSolver solver, SolveOptions options, PrecodingResult result, Func<Objective>? otherObjective = null)
    {
        PrecodingProblem problem = new()
        {
            Channel = new MatrixView(_frame.Users, _frame.Antennas, _frame.Channel),
            Objective = (otherObjective ?? objective)(),
            Groups = _frame.Groups,
            NoisePower = [_frame.NoisePower],
            TotalPower = totalPower,
            AntennaPower = antennaPower > 0 ? [antennaPower] : [],
        };
        solver.Solve(problem, options, result);
    }
}
