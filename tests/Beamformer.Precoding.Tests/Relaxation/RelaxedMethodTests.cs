using System.Numerics;
using CsCheck;

namespace Beamformer.Precoding.Tests;

public sealed class RelaxedMethodTests
{
    private static readonly TestProblem OneGroup = TestProblem.Rayleigh(16, 10, 1) with { Total = 10 };

    public static TheoryData<PrecodingAlgorithm> Methods => [PrecodingAlgorithm.SdpAdmm, PrecodingAlgorithm.SdrRandomization];

    [Theory]
    [MemberData(nameof(Methods))]
    public void TwoUsersOfOneGroupGetTheClosedForm(PrecodingAlgorithm algorithm)
    {
        TestProblem pair = TestProblem.Of([1e-6, 0], [0.6e-6, new Complex(0, 0.8e-6)]) with { Groups = [0, 0], Noise = [1e-12] };
        Judge.Near(12.5, (pair with { TargetsDb = [10] }).Solve(new() { Algorithm = algorithm }));
        Judge.Near(4, (pair with { Total = 5 }).Solve(new() { Algorithm = algorithm }));
        Assert.Equal(PrecodingStatus.TargetsUnmet, (pair with { TargetsDb = [10], Total = 12 }).Solve(new() { Algorithm = algorithm }).Status);
    }

    /// <summary>Every covariance with a unit diagonal is optimal here, and the leading eigenvector of the identity serves one user.</summary>
    [Fact]
    public void RandomizationSucceedsWhereTheLeadingEigenvectorFails()
    {
        TestProblem problem = TestProblem.Of([1, 0], [0, 1]) with { Groups = [0, 0], Total = 2 };
        Judge.Near(1, problem.Solve(new() { Algorithm = PrecodingAlgorithm.SdrRandomization }));
    }

    /// <summary>The relaxation has a high rank here, and the best of a thousand Gaussian draws loses 2.3 dB on average.</summary>
    [Theory]
    [InlineData(PrecodingAlgorithm.SdpAdmm, 0.6)]
    [InlineData(PrecodingAlgorithm.SdrRandomization, 3)]
    public void OneGroupComesNearTheBound(PrecodingAlgorithm algorithm, double allowedDb)
    {
        double Gap(int seed)
        {
            TestProblem problem = TestProblem.Rayleigh(36, 15, 1, seed) with { Total = 1 };
            PrecodingResult result = problem.Solve(new() { Algorithm = algorithm, Certify = true });
            Assert.Equal((algorithm, PrecodingStatus.Solved), (result.Algorithm, result.Status));
            return problem.LossDb(result.Objective, result.Bound!.Value);
        }

        Assert.InRange(Enumerable.Range(1, 8).Average(Gap), 0, allowedDb);
    }

    /// <summary>Orthogonal users need the sum of their own powers, however little the near one adds to it.</summary>
    [Theory]
    [InlineData(30)]
    [InlineData(300)]
    public void SdpAdmmServesANearUserBesideAFarOne(double amplitude)
    {
        TestProblem problem = TestProblem.Of([1, 0], [0, amplitude]) with { Groups = [0, 0], TargetsDb = [0] };
        Judge.Near(1 + (1 / (amplitude * amplitude)), problem.Solve(new() { Algorithm = PrecodingAlgorithm.SdpAdmm }), 0.2);
    }

    [Fact]
    public void SdpAdmmComesNearTheBoundWhenGainsSpanFiftyDecibels() => Gen.Int[1, 100_000].SampleSeeded(
        seed =>
        {
            Random random = new(seed);
            TestProblem problem = TestProblem.Rayleigh(16, 12, 1, seed) with { Total = 1, Noise = [.. Enumerable.Range(0, 12).Select(_ => Math.Pow(10, -5 * random.NextDouble()))] };
            PrecodingResult result = problem.Solve(new() { Algorithm = PrecodingAlgorithm.SdpAdmm, Certify = true });
            Assert.InRange(problem.LossDb(result.Objective, result.Bound!.Value), 0, 1);
        },
        40);

    [Fact]
    public void SdpAdmmStartsFromThePreviousWeights()
    {
        SolveOptions options = new() { Algorithm = PrecodingAlgorithm.SdpAdmm };
        WarmState state = new();
        PrecodingResult cold = OneGroup.Solve(options, state), warm = OneGroup.Solve(options, state);
        Assert.Equal((false, true), (cold.WarmStarted, warm.WarmStarted));
        Judge.Near(cold.Objective, warm, 0.3);
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AnyBudgetGivesWeightsAsGoodAsZeroForcing(PrecodingAlgorithm algorithm)
    {
        double zeroForcing = OneGroup.Solve(new() { Algorithm = PrecodingAlgorithm.Rzf }).Objective;
        foreach (int budget in (int[])[0, 8, 20, 30, 40, 60, 90])
        {
            SteppingClock clock = new();
            PrecodingResult result = OneGroup.Solve(clock.Budget(budget) with { Algorithm = algorithm });
            Assert.Equal(PrecodingStatus.StoppedEarly, result.Status);
            Assert.InRange(clock.Now, 0, budget + 3);
            Assert.InRange(OneGroup.LossDb(result.Objective, zeroForcing), -20, 0.001);
        }
    }

    [Theory]
    [MemberData(nameof(Methods))]
    public void AwkwardProblemsGetValidWeightsWhateverWasSolvedBefore(PrecodingAlgorithm algorithm)
    {
        PrecodingSolver used = new();
        SolveOptions options = new() { Algorithm = algorithm };
        AwkwardProblems.Spanning(8).SampleSeeded(drawn =>
        {
            TestProblem problem = algorithm != PrecodingAlgorithm.SdpAdmm ? drawn
                : drawn with { Groups = new uint[drawn.Channel.RowCount], PerAntenna = [], Total = drawn.IsFair ? 1 : drawn.Total };
            Assert.Equal(problem.Solve(options).Weights.Data, problem.Solve(options, solver: used).Weights.Data);
        });
    }

    [Fact]
    public void WhatIsNotCoveredIsRefusedByName()
    {
        static string Refusal(TestProblem problem, PrecodingAlgorithm algorithm) =>
            Assert.Throws<InvalidProblemException>(() => problem.Solve(new() { Algorithm = algorithm })).Message;

        Assert.Contains("SDR_RANDOMIZATION", Refusal(OneGroup with { Groups = [] }, PrecodingAlgorithm.SdpAdmm), StringComparison.Ordinal);
        Assert.Contains("per-antenna", Refusal(OneGroup with { PerAntenna = [1] }, PrecodingAlgorithm.SdpAdmm), StringComparison.Ordinal);
        Assert.Contains("too large", Refusal(TestProblem.Rayleigh(128, 128) with { Total = 1 }, PrecodingAlgorithm.SdrRandomization), StringComparison.Ordinal);
    }
}
