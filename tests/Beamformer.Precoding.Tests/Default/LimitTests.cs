using CsCheck;

namespace Beamformer.Precoding.Tests;

public class LimitTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(39)]
    public void LimitsAndClaimsHoldForAnyInput(double decades)
    {
        PrecodingSolver solver = new();
        WarmState state = new();
        Gen.Select(AwkwardProblems.Spanning(decades), Gen.Enum<MatrixEncoding>(), Gen.Int[0, 2].Select(pick => pick == 0 ? PrecodingAlgorithm.Rzf : PrecodingAlgorithm.Default))
            .SampleSeeded(draw => draw.Item1.Solve(new SolveOptions { WeightEncoding = draw.Item2, Algorithm = draw.Item3 }, state, solver), 600);
    }

    [Fact]
    public void TheDefaultIsNeverWorseThanRzf() =>
        AwkwardProblems.Spanning(2).SampleSeeded(
            problem =>
            {
                PrecodingResult rzf = problem.Solve(new SolveOptions { Algorithm = PrecodingAlgorithm.Rzf }), best = problem.Solve();
                if (Judge.Met(rzf) && rzf.Objective > 0)
                {
                    Assert.True(Judge.Met(best));
                    Assert.InRange(problem.LossDb(best.Objective, rzf.Objective), double.MinValue, 0.05);
                }
            },
            600);

    [Theory]
    [InlineData(0, 4.0, 0.0)]
    [InlineData(3, 1.0, 0.0)]
    [InlineData(3, 0.0, 0.05)]
    public void UnreachableTargetsGetTheFairestWeights(int groups, double total, double perAntenna)
    {
        TestProblem fair = TestProblem.Rayleigh(16, 9, groups) with { Total = total, PerAntenna = perAntenna > 0 ? [perAntenna] : [] };
        PrecodingResult result = (fair with { TargetsDb = [25] }).Solve();
        Assert.Equal(PrecodingStatus.TargetsUnmet, result.Status);
        Assert.Equal(Judge.Decibels(fair.Solve().Objective), result.SinrDb.ToArray().Min(), 0.05);
        Assert.InRange(result.Iterations, 1, 200);
    }

    [Fact]
    public void TargetsJustWithinReachAreMet() =>
        Gen.Select(Gen.Int[0, 3], Gen.Bool, Gen.Int).SampleSeeded(
            draw =>
            {
                TestProblem fair = TestProblem.Rayleigh(12, 9, draw.Item1, draw.Item3) with { Total = draw.Item2 ? 12 : 0, PerAntenna = draw.Item2 ? [] : [1] };
                Assert.True(Judge.Met((fair with { TargetsDb = [Judge.Decibels(fair.Solve().Objective) - 0.03] }).Solve()));
            },
            60);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void WithNoLimitTheBestEffortIsTenTimesWhatUsersNeedAlone(bool multicast)
    {
        TestProblem problem = multicast ? TestProblem.Of([2, 0], [2, 0], [0, 1], [0, 1]) with { Groups = [0, 1, 0, 1] } : TestProblem.Of([2, 0], [2, 0]);
        PrecodingResult result = (problem with { TargetsDb = [10] }).Solve();
        Assert.Equal(PrecodingStatus.TargetsUnmet, result.Status);
        Assert.Equal(multicast ? 250 : 50, result.TotalPower, 1e-3);
    }

    [Fact]
    public void AZeroChannelDoesNotSilenceTheOthers()
    {
        TestProblem problem = TestProblem.Of([1, 0], [0, 0], [0, 2]);
        PrecodingResult least = (problem with { TargetsDb = [10] }).Solve(), fair = (problem with { Total = 12.5 }).Solve();
        Assert.Equal((PrecodingStatus.TargetsUnmet, PrecodingStatus.Solved, 0), (least.Status, fair.Status, fair.Objective));
        foreach (PrecodingResult result in new[] { least, fair })
        {
            Assert.Equal([10, -200, 10], result.SinrDb.ToArray().Select(sinr => Math.Round(sinr, 2)));
        }
    }
}
