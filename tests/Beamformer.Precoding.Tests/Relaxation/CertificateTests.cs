using System.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

public sealed class CertificateTests
{
    /// <summary>RZF's weights are far from the optimum, so the bound owes nothing to them.</summary>
    private static readonly SolveOptions Certified = new() { Certify = true, Algorithm = PrecodingAlgorithm.Rzf };

    private static readonly TestProblem Multicast = TestProblem.Rayleigh(12, 9, 3);

    public static TheoryData<bool, double, double> Limits => new()
    {
        { false, 0, 0 }, { false, 0, 0.45 }, { true, 4, 0 }, { true, 0, 0.45 }, { true, 3.3, 0.45 },
    };

    [Fact]
    public void BoundsMatchClosedForms()
    {
        // Two users of one group at an angle need 2 / (1 + cosine) each.
        TestProblem pair = TestProblem.Of([1, 0], [0.6, new Complex(0, 0.8)]) with { Groups = [7, 7] };
        AssertBound(pair with { TargetsDb = [10] }, 10 * 2 / 1.6);
        AssertBound(pair with { Total = 5 }, 5 * 1.6 / 2);

        // One antenna and two streams: each hears half the power as signal and half as interference.
        AssertBound(TestProblem.Of([1], [1]) with { Total = 8 }, 4 / 5.0);

        // The strong antenna is at its limit, and the weak one makes up the rest. The third is off.
        TestProblem lone = TestProblem.Of([2, 1, 5]) with { PerAntenna = [1, 9, 0] };
        AssertBound(lone with { TargetsDb = [Judge.Decibels(16)] }, 1 + 4);
        AssertBound(lone, 5 * 5);
        AssertBound(lone with { Total = 5 }, 4 * 4);
    }

    [Theory]
    [MemberData(nameof(Limits))]
    public void UnicastBoundsAreAttained(bool fair, double total, double perAntenna) => Gen.Int[1, 1000].SampleSeeded(
        seed =>
        {
            TestProblem problem = Limited(TestProblem.Rayleigh(8, 4, seed: seed), fair, total, perAntenna);
            AssertBound(problem, problem.Solve(new() { Algorithm = PrecodingAlgorithm.SdrRandomization }).Objective);
        },
        cases: 5);

    [Fact]
    public void UnicastTooLargeForTheInteriorPointStillGetsATightBound()
    {
        TestProblem problem = TestProblem.Rayleigh(112, 104) with { Total = 10 };
        AssertBound(problem, problem.Solve().Objective);
    }

    [Theory]
    [InlineData(1e3)]
    [InlineData(1e14)]
    public void IllConditionedChannelsGetTightBounds(double condition)
    {
        MathNet.Numerics.LinearAlgebra.Factorization.Svd<Complex> parts = TestProblem.Rayleigh(6, 6).Channel.Svd();
        Matrix<Complex> channel = parts.U * Matrix<Complex>.Build.DenseDiagonal(6, 6, index => Math.Pow(condition, -index / 5.0)) * parts.VT;
        foreach (TestProblem problem in (TestProblem[])[new(channel) { Total = 1e8 }, new(channel) { PerAntenna = [1e7] }])
        {
            AssertBound(problem, problem.Solve(new() { Algorithm = PrecodingAlgorithm.SdrRandomization }).Objective);
        }
    }

    [Theory]
    [MemberData(nameof(Limits))]
    public void UnitsDoNotMatter(bool fair, double total, double perAntenna)
    {
        double bound = Limited(Multicast, fair, total, perAntenna).Solve(Certified).Bound!.Value;
        TestProblem scaled = Limited(Multicast with { Channel = Multicast.Channel * 1e-9, Noise = [1e-13] }, fair, total * 1e5, perAntenna * 1e5);
        Assert.Equal(1, scaled.Solve(Certified).Bound!.Value / (fair ? bound : bound * 1e5), 1e-3);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(4)]
    [InlineData(12)]
    public void NoPrecoderBeatsABoundOrMeetsInfeasibleTargets(double decades)
    {
        PrecodingSolver used = new();
        AwkwardProblems.Spanning(decades).SampleSeeded(
            problem =>
            {
                PrecodingResult proof = problem.Solve(Certified, solver: used);
                Assert.Equal(problem.Solve(Certified).Bound, proof.Bound);
                Assert.Equal(proof.Status == PrecodingStatus.Infeasible, proof.Bound is null);
                Assert.InRange(proof.Bound ?? 0, 0, double.MaxValue);
                foreach (PrecodingAlgorithm algorithm in (PrecodingAlgorithm[])[PrecodingAlgorithm.MmseAdmm, PrecodingAlgorithm.SdrRandomization])
                {
                    PrecodingResult rival = problem.Solve(new() { Algorithm = algorithm }, solver: used);
                    bool exact = Judge.Sinr(problem, rival.Weights.ToMatrix()).Index()
                        .All(user => Judge.Decibels(user.Item) >= Judge.Each(problem.TargetsDb ?? [], user.Index, 0));
                    Assert.True(problem.IsFair ? rival.Objective <= proof.Bound : !exact || rival.Objective >= proof.Bound, $"{rival.Objective} beats {proof.Bound}.");
                }
            },
            cases: 150);
    }

    [Theory]
    [MemberData(nameof(Limits))]
    public void AnyBudgetGivesATrueBoundAfterTheWeights(bool fair, double total, double perAntenna)
    {
        TestProblem problem = Limited(Multicast, fair, total, perAntenna);
        double best = problem.Solve().Objective;
        List<double> gaps = [];
        foreach (int budget in (int[])[0, 20, 100, 400, 1000, 100_000])
        {
            SteppingClock clock = new();
            PrecodingResult result = problem.Solve(clock.Budget(budget) with { Certify = true });
            Assert.InRange(clock.Now, 0, budget + 3);
            Assert.Equal(problem.Solve(new SteppingClock().Budget(budget)).Weights.Data, result.Weights.Data);
            gaps.Add(problem.LossDb(best, result.Bound!.Value));
        }

        Assert.All(gaps, gap => Assert.InRange(gap, -0.01, gaps[0]));
        Assert.InRange(gaps[^1], -0.01, gaps[0] / 4);
    }

    [Fact]
    public void AProblemPastTheCapsGetsALooserBoundInLittleMemory()
    {
        TestProblem problem = TestProblem.Rayleigh(600, 8, 4) with { PerAntenna = [0.01] };
        PrecodingSolver solver = new();
        PrecodingResult result = problem.Solve(new() { Certify = true }, solver: solver);
        Assert.InRange(problem.LossDb(result.Objective, result.Bound!.Value), 0, 1);
        Assert.InRange(solver.ScratchBytes, 0, 16 << 20);
    }

    [Fact]
    public void ARateObjectiveIsRefused()
    {
        InvalidProblemException refusal = Assert.Throws<InvalidProblemException>(
            () => new PrecodingSolver().Solve(TestProblem.Of([1]).ToProblem() with { Objective = Objective.SumRate(), TotalPower = 1 }, new() { Certify = true }));
        Assert.StartsWith("options.certify", refusal.Message, StringComparison.Ordinal);
    }

    private static TestProblem Limited(TestProblem problem, bool fair, double total, double perAntenna) =>
        problem with { TargetsDb = fair ? null : [3], Total = total, PerAntenna = perAntenna > 0 ? [perAntenna] : [] };

    private static void AssertBound(TestProblem problem, double optimum) =>
        Assert.InRange(problem.LossDb(optimum, problem.Solve(Certified).Bound!.Value), -1e-5, 0.03);
}
