using System.Numerics;
using CsCheck;

namespace Beamformer.Precoding.Tests;

public sealed class InfeasibilityTests
{
    private static readonly SolveOptions Certified = new() { Certify = true };

    [Theory]
    [InlineData(0.99, PrecodingStatus.Infeasible)]
    [InlineData(1.01, PrecodingStatus.Solved)]
    public void LimitsAreProvenTooLowRightUpToTheEdge(double share, PrecodingStatus status)
    {
        TestProblem pair = TestProblem.Of([1, 0], [0.6, 0.8]) with { Groups = [0, 0], TargetsDb = [10] };
        Assert.Equal(status, (pair with { Total = 12.5 * share }).Solve(Certified).Status);

        // The second user hears 1.4 times the amplitude of each antenna, and the first needs only one of them.
        Assert.Equal(status, (pair with { TargetsDb = [0, 10], PerAntenna = [10 / 1.96 * share] }).Solve(Certified).Status);
        Assert.Equal(status, (TestProblem.Of([2, 1]) with { TargetsDb = [Judge.Decibels(16)], PerAntenna = [1, 9], Total = 5 * share }).Solve(Certified).Status);
    }

    [Theory]
    [InlineData(0.1)]
    [InlineData(3)]
    [InlineData(40)]
    public void TwinsInDifferentGroupsAreInfeasibleAtAnyPower(double targetDb) => Gen.Int[1, 1000].SampleSeeded(
        seed =>
        {
            TestProblem problem = TestProblem.Rayleigh(12, 8, seed: seed) with { TargetsDb = [targetDb], Noise = [1, 50, 1, 1, 1e3, 1, 1, 1] };
            problem.Channel.SetRow(1, problem.Channel.Row(0) * new Complex(0, 2));
            Assert.Equal(PrecodingStatus.Infeasible, problem.Solve(Certified).Status);
            Assert.Equal(PrecodingStatus.TargetsUnmet, problem.Solve().Status);
        },
        cases: 8);

    [Theory]
    [InlineData(0.95, PrecodingStatus.Solved)]
    [InlineData(1.05, PrecodingStatus.Infeasible)]
    public void MoreUsersThanAntennasHaveACeiling(double target, PrecodingStatus status) =>
        Assert.Equal(status, (TestProblem.Rayleigh(4, 8) with { TargetsDb = [Judge.Decibels(target)] }).Solve(Certified).Status);

    [Fact]
    public void TargetsThatOnlyNeedAbsurdPowerAreNotCalledInfeasible()
    {
        // Zero-forcing meets these with a power of 2e19.
        PrecodingResult result = (TestProblem.Of([1, 0], [1, 1e-9]) with { TargetsDb = [10] }).Solve(Certified);
        Assert.NotEqual(PrecodingStatus.Infeasible, result.Status);
        Assert.InRange(result.Bound!.Value, 1e10, 2e19);
    }

    [Theory]
    [InlineData(1e-36)]
    [InlineData(1e-56)]
    [InlineData(1e-200)]
    public void AFaintChannelIsInfeasibleOnlyUnderTheCallersOwnLimit(double amplitude)
    {
        TestProblem faint = TestProblem.Of([amplitude]) with { TargetsDb = [0] };
        PrecodingResult result = faint.Solve(Certified);
        Assert.Equal(PrecodingStatus.TargetsUnmet, result.Status);
        Assert.InRange(result.Bound!.Value, 0, 1 / amplitude / amplitude);
        Assert.Equal(PrecodingStatus.Infeasible, (faint with { Total = 1e40 }).Solve(Certified).Status);
        Assert.Equal(PrecodingStatus.Infeasible, (TestProblem.Of([amplitude], [0]) with { TargetsDb = [0] }).Solve(Certified).Status);
    }

    /// <summary>Their SINR stays near 0 dB over many decades of power before it rises.</summary>
    [Theory]
    [InlineData(1e-4, 3)]
    [InlineData(3e-5, 3)]
    [InlineData(1e-4, 20)]
    public void NearlyAlignedUsersAreServedWithNoLimit(double angle, double targetDb)
    {
        // For two users of equal gain, the dual uplink's powers solve q (1 + q sin²θ) = γ (1 + q).
        double target = Math.Pow(10, targetDb / 10), sine = angle * angle;
        double each = (target - 1 + Math.Sqrt(((target - 1) * (target - 1)) + (4 * sine * target))) / (2 * sine);
        Judge.Near(2 * each, (TestProblem.Of([1, 0], [1, angle]) with { TargetsDb = [targetDb] }).Solve());
    }

    [Fact]
    public void AUserWhomNoAntennaReachesSettlesEitherObjective()
    {
        TestProblem[] problems = [TestProblem.Of([1, 1], [0, 0]) with { Total = 9 }, TestProblem.Of([1, 1], [0, 1]) with { PerAntenna = [9, 0] }, TestProblem.Of([0, 0]) with { Total = 9 }];
        Assert.All(problems, problem =>
        {
            Assert.Equal(0, problem.Solve(Certified).Bound);
            Assert.Equal(PrecodingStatus.Infeasible, (problem with { TargetsDb = [0] }).Solve(Certified).Status);
        });
    }

    [Fact]
    public void WithNoTimeThereIsNoProof()
    {
        TestProblem twins = TestProblem.Of([1, 2], [1, 2]) with { TargetsDb = [3] };
        Assert.Equal(PrecodingStatus.TargetsUnmet, twins.Solve(new SteppingClock().Budget(0) with { Certify = true }).Status);
    }
}
