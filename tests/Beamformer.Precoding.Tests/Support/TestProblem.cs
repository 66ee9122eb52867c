using System.Numerics;
using Beamformer.Simulation;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

/// <summary>A problem that can live in a field, be changed with <c>with</c>, and be judged. With no targets it is max-min.</summary>
internal sealed record TestProblem(Matrix<Complex> Channel)
{
    public uint[] Groups { get; init; } = [];

    public ulong[] UserIds { get; init; } = [];

    public double[] Noise { get; init; } = [];

    public double Total { get; init; }

    public double[] PerAntenna { get; init; } = [];

    public double[]? TargetsDb { get; init; }

    public double[] WeightsDb { get; init; } = [];

    public Matrix<Complex>? InitialWeights { get; init; }

    public bool IsFair => TargetsDb is null;

    public static TestProblem Of(params Complex[][] rows) => new(Matrix<Complex>.Build.DenseOfRowArrays(rows));

    /// <summary>Unit-variance fading, with consecutive users in each group. 0 groups: unicast.</summary>
    public static TestProblem Rayleigh(int antennas, int users, int groups = 0, int seed = 1) =>
        Of(new ChannelTrace(new TraceSettings { Antennas = antennas, Users = users, Groups = groups, Seed = seed }).Next());

    public static TestProblem Of(ChannelFrame frame) => new(frame.ToMatrix()) { Groups = frame.Groups, UserIds = frame.UserIds, Noise = [frame.NoisePower] };

    public static IEnumerable<TestProblem> Trace(Scenario scenario, int frames) =>
        new ChannelTrace(scenario.Trace).Take(frames).Select(frame => Of(frame) with
        {
            TargetsDb = scenario.SinrTargetDb is { } target ? [target] : null,
            Total = scenario.TotalPower,
            PerAntenna = scenario.AntennaPower > 0 ? [scenario.AntennaPower] : [],
        });

    public PrecodingProblem ToProblem() => new()
    {
        Channel = MatrixView.Of(Channel),
        Objective = TargetsDb is null ? Objective.MaxMinFair(WeightsDb) : Objective.MinPower(TargetsDb),
        UserIds = UserIds,
        Groups = Groups,
        NoisePower = Noise,
        TotalPower = Total,
        AntennaPower = PerAntenna,
        InitialWeights = InitialWeights is null ? default : MatrixView.Of(InitialWeights),
    };

    /// <summary>Solves, and has the judge check every claim of the result.</summary>
    public PrecodingResult Solve(SolveOptions options = default, WarmState? state = null, PrecodingSolver? solver = null)
    {
        PrecodingResult result = (solver ?? new PrecodingSolver()).Solve(ToProblem(), options, state);
        Judge.Check(this, result);
        return result;
    }

    /// <summary>How many decibels worse than the reference an objective is.</summary>
    public double LossDb(double objective, double reference) => Judge.Decibels(IsFair ? reference / objective : objective / reference);

    /// <summary>The same users in another order, each with a new phase.</summary>
    public TestProblem Shuffled(Random random)
    {
        int[] order = [.. Enumerable.Range(0, Channel.RowCount)];
        random.Shuffle(order);
        T[] Reorder<T>(T[] values) => values.Length > 1 ? [.. order.Select(row => values[row])] : values;
        return this with
        {
            Channel = Matrix<Complex>.Build.DenseOfRowVectors(order.Select(row => Channel.Row(row) * Complex.FromPolarCoordinates(1, random.NextDouble() * Math.Tau)).ToArray()),
            Groups = Reorder(Groups),
            UserIds = Reorder(UserIds),
            Noise = Reorder(Noise),
            TargetsDb = TargetsDb is null ? null : Reorder(TargetsDb),
            WeightsDb = Reorder(WeightsDb),
        };
    }
}
