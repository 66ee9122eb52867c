using System.Numerics;
using Beamformer.Simulation;

namespace Beamformer.Precoding.Tests;

public class RealTimeTests
{
    private static readonly TestProblem Heavy = TestProblem.Rayleigh(64, 32, 4) with { PerAntenna = [1] };

    public static TheoryData<string> Scenarios => [.. Scenario.All.Select(scenario => scenario.Name)];

    [Theory]
    [MemberData(nameof(Scenarios))]
    public void AWarmSolveAllocatesNothing(string name)
    {
        TestProblem[] frames = [.. TestProblem.Trace(Scenario.All.Single(scenario => scenario.Name == name), 12)];
        Complex[][] channels = [.. frames.Select(frame => frame.Channel.ToRowMajorArray())];
        (PrecodingSolver solver, PrecodingResult result, WarmState state) = (new(), new(), new());
        long allocated = 0;
        for (int lap = 0; lap < 4; lap++)
        {
            allocated = 0;
            for (int index = 0; index < frames.Length; index++)
            {
                PrecodingProblem problem = frames[index].ToProblem() with { Channel = new MatrixView(frames[index].Channel.RowCount, frames[index].Channel.ColumnCount, channels[index]) };
                long before = GC.GetAllocatedBytesForCurrentThread();
                solver.Solve(problem, new SolveOptions { Deadline = Deadline.After(TimeSpan.FromHours(1)), WeightEncoding = MatrixEncoding.Complex64 }, result, state);
                allocated += GC.GetAllocatedBytesForCurrentThread() - before;
            }
        }

        Assert.Equal(0, allocated);
    }

    [Fact]
    public void StopsBeforeTheDeadlineAndMoreTimeBuysMore()
    {
        double last = 0;
        foreach (int budget in new[] { 20, 30, 42 })
        {
            SteppingClock clock = new();
            PrecodingResult result = Heavy.Solve(clock.Budget(budget));
            Assert.Equal(PrecodingStatus.StoppedEarly, result.Status);
            Assert.InRange(clock.Now, budget / 2, budget - 1);
            Assert.True(result.Objective > last);
            last = result.Objective;
        }

        Assert.InRange(Heavy.LossDb(last, Heavy.Solve().Objective), 0, 0.7);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    public void ASpentBudgetOrACancelledSolveStillGetsAboutWhatRzfWould(int groups)
    {
        TestProblem problem = TestProblem.Rayleigh(64, 32, groups) with { TargetsDb = [10] };
        double rzf = problem.Solve(new SolveOptions { Algorithm = PrecodingAlgorithm.Rzf }).Objective;
        foreach (SolveOptions options in new[] { new SteppingClock().Budget(0), new SolveOptions { Deadline = new Deadline { Cancellation = new CancellationToken(true) } } })
        {
            PrecodingResult result = problem.Solve(options);
            Assert.Equal(PrecodingStatus.StoppedEarly, result.Status);
            Assert.InRange(result.Iterations, 0, 1);
            Assert.InRange(problem.LossDb(result.Objective, rzf), -3, 1);
        }
    }

    [Fact]
    public void ATrackThatIsCutShortEveryFrameStillConverges()
    {
        (WarmState state, SteppingClock clock) = (new(), new());
        PrecodingResult[] results = [.. Enumerable.Range(0, 25).Select(_ => Heavy.Solve(clock.Budget(20), state))];
        Judge.Near(Heavy.Solve().Objective, results[^1], 0.15);
    }
}
