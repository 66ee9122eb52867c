using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

public sealed class ScaQualityTests
{
    private static readonly TestProblem Multicast = TestProblem.Rayleigh(48, 15, 3) with { TargetsDb = [10] };

    public static TheoryData<string> Variants => ScaVariants.Names;

    [Theory]
    [MemberData(nameof(Variants))]
    public void OrthogonalUsersCostWhatEachWouldAlone(string variant)
    {
        TestProblem problem = TestProblem.Of([2, 0, 0], [0, Complex.ImaginaryOne, 0], [0, 0, 0.02]) with { Groups = [0, 0, 1] };
        const double Need = (1 / 4.0) + 1 + 2500;
        Judge.Near(10 * Need, (problem with { TargetsDb = [10] }).Solve(ScaVariants.Named(variant)), 0.01);
        Judge.Near(7, (problem with { Total = 7 * Need }).Solve(ScaVariants.Named(variant)), 0.02);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void UnicastReachesThePowerOfTheDualUplink(string variant)
    {
        TestProblem problem = Spread(TestProblem.Rayleigh(8, 7)) with { TargetsDb = [10] };
        Matrix<Complex> channel = problem.Channel;
        double[] powers = new double[7];
        for (int iteration = 0; iteration < 400; iteration++)
        {
            Matrix<Complex> weighted = Matrix<Complex>.Build.DenseOfDiagonalArray([.. powers.Select(power => (Complex)power)]) * channel;
            Matrix<Complex> covariance = Matrix<Complex>.Build.DenseIdentity(8) + channel.ConjugateTransposeThisAndMultiply(weighted);
            powers = [.. (channel * covariance.Solve(channel.ConjugateTranspose())).Diagonal().Select(gain => 1 / (1.1 * gain.Real))];
        }

        Judge.Near(powers.Sum(), problem.Solve(ScaVariants.Named(variant)), 0.02);
        Judge.Near(10, (problem with { TargetsDb = null, Total = powers.Sum() }).Solve(ScaVariants.Named(variant)), 0.03);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void MulticastMatchesTheDefault(string variant)
    {
        foreach (TestProblem problem in (TestProblem[])[Multicast, Spread(Multicast), Multicast with { TargetsDb = null, Total = 10 }])
        {
            PrecodingResult result = problem.Solve(ScaVariants.Named(variant));
            Assert.Equal((PrecodingStatus.Solved, ScaVariants.Named(variant).Algorithm), (result.Status, result.Algorithm));
            Judge.Near(problem.Solve().Objective, result, 0.5);
        }
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void UnitsDoNotMatter(string variant)
    {
        double power = Multicast.Solve(ScaVariants.Named(variant)).Objective;
        Judge.Near(power * 1e-3, (Multicast with { Channel = Multicast.Channel * 1e-6, Noise = [1e-15] }).Solve(ScaVariants.Named(variant)), 0.001);
    }

    [Theory]
    [InlineData(PrecodingAlgorithm.Asca)]
    [InlineData(PrecodingAlgorithm.Esca)]
    public void BisectionBeatsScalingWhereInterferenceDominates(PrecodingAlgorithm algorithm)
    {
        TestProblem problem = TestProblem.Rayleigh(8, 18, 3) with { Total = 100 };
        double scaled = problem.Solve(new() { Algorithm = algorithm }).Objective;
        double bisected = problem.Solve(new() { Algorithm = algorithm, FairnessMethod = ScaFairness.Bisection }).Objective;
        Assert.InRange(Judge.Decibels(bisected / scaled), 1, 20);
    }

    [Fact]
    public void ScalingIsNotMisledByWeightsFarBelowReach()
    {
        TestProblem problem = Multicast with { TargetsDb = null, Total = 10, WeightsDb = [-30] };
        Judge.Near(problem.Solve().Objective, problem.Solve(new() { Algorithm = PrecodingAlgorithm.Asca, FairnessMethod = ScaFairness.Scaling }), 0.3);
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void HighTargetsSettleWithUsersFarApart(string variant)
    {
        TestProblem problem = Spread(TestProblem.Rayleigh(64, 24, 4)) with { TargetsDb = [35] };
        PrecodingResult result = problem.Solve(ScaVariants.Named(variant));
        Assert.Equal(PrecodingStatus.Solved, result.Status);
        Judge.Near(problem.Solve().Objective, result, 0.15);
    }

    [Fact]
    public void TheRelaxationStartsNearerTheBoundThanARandomPoint()
    {
        TestProblem[] problems = [.. Enumerable.Range(1, 10).Select(seed => TestProblem.Rayleigh(100, 30, 3, seed) with { TargetsDb = [10] })];
        double[] bounds = [.. problems.Select(problem => problem.Solve(new() { Certify = true }).Bound ?? 0)];
        double MeanGap(string variant) => problems.Select((problem, draw) => problem.LossDb(problem.Solve(ScaVariants.Named(variant)).Objective, bounds[draw])).Average();
        Assert.InRange(MeanGap("SDR-ASCA"), 0, MeanGap("AIM-ASCA") - 0.005);
        Assert.InRange(MeanGap("AIM-ASCA"), 0, 0.3);
    }

    [Fact]
    public void CappedMultipliersKeepACrowdedCellNearTheDefault()
    {
        TestProblem problem = TestProblem.Rayleigh(100, 105, 3) with { TargetsDb = [10] };
        Judge.Near(problem.Solve().Objective, problem.Solve(ScaVariants.Named("AIM-ASCA")), 0.5);
    }

    [Fact]
    public void CcpFillsEachAntennaForOneUser()
    {
        SolveOptions options = ScaVariants.Named("CCP-ADMM");
        TestProblem problem = TestProblem.Of([3, Complex.ImaginaryOne, 5]) with { PerAntenna = [1, 4, 0] };

        // The amplitudes add: 3 × 1 + 1 × 2 at the limits; a total of 2 leaves the second antenna 1, as does a target of 4².
        Judge.Near(25, problem.Solve(options), 0.02);
        Judge.Near(16, (problem with { Total = 2 }).Solve(options), 0.02);
        Judge.Near(2, (problem with { TargetsDb = [Judge.Decibels(16)] }).Solve(options), 0.03);
    }

    [Fact]
    public void CcpStartsByAdmmWithMoreUsersThanAntennas()
    {
        TestProblem problem = TestProblem.Rayleigh(16, 24, 3) with { TargetsDb = [6], PerAntenna = [10] };
        Judge.Near(problem.Solve().Objective, problem.Solve(ScaVariants.Named("CCP-ADMM")), 1);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    [InlineData(4)]
    public void CcpRunsUpToTightAntennaLimitsWithUsersFarApart(int seed)
    {
        TestProblem free = Spread(TestProblem.Rayleigh(48, 24, 4, seed)) with { TargetsDb = [10] };
        double limit = 1.4 * free.Solve().Objective / 48;
        TestProblem problem = free with { PerAntenna = [limit] };
        PrecodingResult result = problem.Solve(ScaVariants.Named("CCP-ADMM"));
        Judge.Near(problem.Solve().Objective, result, 0.3);
        Assert.InRange(Math.Pow(result.Weights.ToMatrix().RowNorms(2).Max(), 2) / limit, 0.99, 1);
    }

    /// <summary>The users' gains range over 40 dB.</summary>
    private static TestProblem Spread(TestProblem problem) =>
        problem with { Channel = problem.Channel.MapIndexed((user, _, entry) => entry * Math.Pow(10, -(user * 3 % 7) / 3.0)) };
}
