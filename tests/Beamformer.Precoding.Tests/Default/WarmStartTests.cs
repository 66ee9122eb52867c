using Beamformer.Simulation;
using CsCheck;

namespace Beamformer.Precoding.Tests;

public class WarmStartTests
{
    private static readonly TestProblem Cell = TestProblem.Rayleigh(32, 12, 3) with { TargetsDb = [10] };

    public static TheoryData<string> Scenarios => [.. Scenario.All.Where(scenario => scenario != Scenario.Rescheduled && scenario != Scenario.Massive).Select(scenario => scenario.Name)];

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void FollowsShuffledUsersInFewerIterationsAndAsWellAsCold(string name)
    {
        WarmState state = new();
        Random random = new(1);
        List<(PrecodingResult Warm, PrecodingResult Cold, double Loss)> frames = [];
        foreach (TestProblem problem in TestProblem.Trace(Scenario.All.Single(scenario => scenario.Name == name), 30).Select(frame => frame.Shuffled(random)))
        {
            PrecodingResult warm = problem.Solve(state: state), cold = problem.Solve();
            Assert.Equal((frames.Count > 0, cold.Status), (warm.WarmStarted, warm.Status));
            frames.Add((warm, cold, problem.LossDb(warm.Objective, cold.Objective)));
        }

        Assert.InRange(frames.Average(frame => frame.Loss), -1, 0.1);
        Assert.InRange(frames.Max(frame => frame.Loss), -1, 0.5);
        Assert.InRange(frames.Select(frame => (double)frame.Warm.Iterations / frame.Cold.Iterations).Order().ElementAt(15), 0, 0.8);
    }

    [Fact]
    public void FollowsChangesOfObjectiveSizeAndGroups()
    {
        TestProblem[] frames =
        [
            Cell with { TargetsDb = null, Total = 3 },
            Cell with { TargetsDb = null, PerAntenna = [0.1] },
            Cell with { TargetsDb = [20], Channel = Cell.Channel * 1e-5 },
            Cell with { Channel = Cell.Channel.SubMatrix(0, 12, 0, 30) },
            Cell with { Channel = Cell.Channel.SubMatrix(0, 8, 0, 32), Groups = Cell.Groups[..8], UserIds = Cell.UserIds[..8] },
            Cell,
            Cell with { Groups = [0, 0, 0, 1, 1, 1, 1, 1, 2, 2, 2, 2] },
        ];
        WarmState state = new();
        Cell.Solve(state: state);
        foreach (TestProblem frame in frames)
        {
            PrecodingResult result = frame.Solve(state: state);
            Assert.True(result.WarmStarted);
            Judge.Near(frame.Solve().Objective, result, 0.2);
        }
    }

    [Fact]
    public void StartsColdWhenTheChannelIsNewOrWhenAsked()
    {
        WarmState state = new();
        Cell.Solve(state: state);
        Assert.False(Cell.Solve(new SolveOptions { ColdStart = true }, state).WarmStarted);
        TestProblem unrelated = TestProblem.Rayleigh(32, 12, 3, seed: 2) with { TargetsDb = [10] };
        PrecodingResult result = unrelated.Solve(state: state);
        Assert.False(result.WarmStarted);
        Assert.Equal(unrelated.Solve().Weights.Data, result.Weights.Data);
        state.Clear();
        Assert.False(unrelated.Solve(state: state).WarmStarted);
    }

    [Fact]
    public void NoFrameSpoilsTheNext()
    {
        WarmState state = new();
        PrecodingSolver solver = new();
        TestProblem good = TestProblem.Rayleigh(12, 6, 3) with { TargetsDb = [10] };
        double expected = good.Solve().Objective;
        AwkwardProblems.Spanning(30).SampleSeeded(
            awkward =>
            {
                awkward.Solve(state: state, solver: solver);
                Judge.Near(expected, good.Solve(state: state, solver: solver), 0.1);
            },
            300);
    }

    [Fact]
    public void TargetsThatComeBackWithinReachAreMetAgain()
    {
        WarmState state = new();
        TestProblem limited = Cell with { Total = 10 }, greedy = limited with { TargetsDb = [30] };
        int cold = greedy.Solve(state: state).Iterations;
        Assert.InRange(greedy.Solve(state: state).Iterations, 1, cold / 2);
        Judge.Near(limited.Solve().Objective, limited.Solve(state: state));
    }

    [Fact]
    public void InitialWeightsAreNeverMadeWorseAndUselessOnesDoNoHarm()
    {
        PrecodingResult cold = Cell.Solve(), resumed = (Cell with { InitialWeights = cold.Weights.ToMatrix() }).Solve();
        Assert.True(resumed.WarmStarted);
        Assert.InRange(resumed.Objective / cold.Objective, 0.98, 1 + 1e-9);
        Assert.False((Cell with { InitialWeights = cold.Weights.ToMatrix() * 0 }).Solve().WarmStarted);
        Assert.InRange((Cell with { InitialWeights = TestProblem.Rayleigh(3, 32, seed: 5).Channel }).Solve().Objective / cold.Objective, 0.9, 1.006);
    }

    [Theory]
    [InlineData(0, 0.0)]
    [InlineData(0, 0.1)]
    [InlineData(3, 0.1)]
    public void ACellOf100AntennasAnd30UsersFitsIn32Kilobytes(int groups, double perAntenna)
    {
        WarmState state = new();
        (TestProblem.Rayleigh(100, 30, groups) with { Total = 10, PerAntenna = perAntenna > 0 ? [perAntenna] : [] }).Solve(state: state);
        Assert.InRange(state.SizeInBytes, 100 * 3 * 8, 32 * 1024);
    }
}
