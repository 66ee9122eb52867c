using System.Numerics;
using Beamformer.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Precoding.Tests;

public class KnownAnswerTests
{
    private static readonly Complex J = Complex.ImaginaryOne;

    private static readonly Dictionary<string, (TestProblem Problem, double Objective)> Cases = new()
    {
        ["the channel is not conjugated"] = (TestProblem.Of([3, 4 * J]) with { TargetsDb = [20] }, 4),
        ["one antenna serves the weakest"] = (TestProblem.Of([2], [0.25 * J], [1]) with { TargetsDb = [0], Groups = [9, 9, 9] }, 16),
        ["a shared channel near its limit"] = (TestProblem.Of([1], [J]) with { TargetsDb = [Judge.Decibels(0.99)] }, 198),
        ["a budget that is just enough"] = (TestProblem.Of([2]) with { TargetsDb = [10], Total = 2.501 }, 2.5),
        ["twins in one group cost one"] = (TestProblem.Of([1, 2], [-1, -2]) with { TargetsDb = [10], Groups = [0, 0] }, 2),
        ["orthogonal users in one group add up"] = (TestProblem.Of([1, 0, 0], [0, 2, 0], [0, 0, J]) with { TargetsDb = [0], Groups = [0, 0, 0] }, 2.25),
        ["real channels need complex weights"] = (TestProblem.Of([1, 0], [0, 1], [0.6, 0.8], [0.8, -0.6]) with { TargetsDb = [0], Groups = [0, 0, 0, 0] }, 2),
        ["each user has its own target and noise"] = (TestProblem.Of([1, 0], [0, 1]) with { TargetsDb = [10, 20], Noise = [3, 0.5] }, 80),
        ["gains 100 dB apart"] = (TestProblem.Of([1, 0], [0, 1e-5]) with { Total = 2e10 + 2 }, 2),
        ["weights share the power"] = (TestProblem.Of([1, 0], [0, 1]) with { Total = 22, WeightsDb = [0, 10] }, 2),
        ["an antenna's limit binds"] = (TestProblem.Of([3, 1]) with { TargetsDb = [Judge.Decibels(3.8 * 3.8)], PerAntenna = [1] }, 1.64),
        ["antenna limits give equal gain"] = (TestProblem.Of([1, 2 * J, -3]) with { PerAntenna = [4] }, 144),
        ["very unequal antenna limits"] = (TestProblem.Of([100, 1]) with { PerAntenna = [1e-4, 1] }, 4),
        ["both limits bind"] = (TestProblem.Of([3, 1, 1]) with { Total = 1.5, PerAntenna = [1] }, 16),
        ["an antenna is off"] = (TestProblem.Of([5, 2]) with { PerAntenna = [0, 1] }, 4),
        ["twins in two groups"] = (TestProblem.Of([1, J], [1, J]) with { Total = 3 }, 0.75),
    };

    public static TheoryData<string> Names => [.. Cases.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void ReachesTheClosedFormAtEveryWidth(string name)
    {
        foreach (VectorWidth width in Enum.GetValues<VectorWidth>())
        {
            PrecodingResult result = Cases[name].Problem.Solve(solver: new PrecodingSolver(Kernels.For(width)));
            Judge.Near(Cases[name].Objective, result, 0.03);
            Assert.Equal(PrecodingStatus.Solved, result.Status);
        }
    }

    [Fact]
    public void UnicastReachesTheDualOptimum() =>
        Gen.Select(Gen.Int[2, 20], Gen.Int[0, 12], Gen.Int, Gen.Double[-10, 30]).SampleSeeded(
            draw =>
            {
                (int users, int spare, int seed, double target) = draw;
                TestProblem problem = TestProblem.Rayleigh(users + spare, users, seed: seed) with { TargetsDb = [target] };
                double optimum = DualOptimum(problem.Channel, Math.Pow(10, target / 10));
                Judge.Near(optimum, problem.Solve(), 0.01);
                Judge.Near(Math.Pow(10, target / 10), (problem with { TargetsDb = null, Total = optimum }).Solve(), 0.01);
            },
            30);

    /// <summary>A copy of a user in its own group adds nothing, but takes the solver through the multicast path.</summary>
    [Fact]
    public void GroupsOfTwinsReachTheUnicastOptimum() =>
        Gen.Select(Gen.Int[2, 8], Gen.Int[0, 12], Gen.Int, Gen.Double[-10, 30]).SampleSeeded(
            draw =>
            {
                (int users, int spare, int seed, double target) = draw;
                Matrix<Complex> channel = TestProblem.Rayleigh(users + spare, users, seed: seed).Channel;
                TestProblem twins = new(channel.Stack(channel * J)) { TargetsDb = [target], Groups = [.. Enumerable.Range(0, 2 * users).Select(row => (uint)(row % users))] };
                double optimum = DualOptimum(channel, Math.Pow(10, target / 10));
                Judge.Near(optimum, twins.Solve(), 0.04);
                Judge.Near(Math.Pow(10, target / 10), (twins with { TargetsDb = null, Total = optimum }).Solve(), 0.04);
            },
            30);

    [Fact]
    public void NearlyCollinearUsersReachTheDualOptimum()
    {
        Matrix<Complex> channel = TestProblem.Rayleigh(8, 4).Channel;
        channel.SetRow(1, channel.Row(0) + (channel.Row(1) * 1e-3));
        double optimum = DualOptimum(channel, 10);
        Judge.Near(optimum, new TestProblem(channel) { TargetsDb = [10] }.Solve(), 0.01);
        Judge.Near(optimum, new TestProblem(channel.Stack(channel)) { TargetsDb = [10], Groups = [0, 1, 2, 3, 0, 1, 2, 3] }.Solve(), 0.04);
    }

    /// <summary>At 50 dB the noise no longer shapes the optimum, so ten times the target costs ten times the power.</summary>
    [Fact]
    public void HighTargetsOnIllConditionedChannelsConvergeQuickly() =>
        Gen.Int.SampleSeeded(
            seed =>
            {
                TestProblem problem = TestProblem.Rayleigh(32, 12, 3, seed);
                Matrix<Complex> basis = TestProblem.Rayleigh(12, 12, seed: ~seed).Channel.QR().Q;
                problem = problem with { Channel = basis * Matrix<Complex>.Build.DenseDiagonal(12, 12, index => Math.Pow(10, -index / 5.5)) * problem.Channel };
                PrecodingResult result = (problem with { TargetsDb = [60] }).Solve();
                Judge.Near(10 * (problem with { TargetsDb = [50] }).Solve().Objective, result, 0.1);
                Assert.InRange(result.Iterations, 1, 150);
            },
            10);

    /// <summary>The relaxation is exact for unicast, so its bound is the optimum.</summary>
    [Theory]
    [InlineData(-20)]
    [InlineData(30)]
    [InlineData(90)]
    public void UnicastUnderAntennaLimitsReachesTheBoundAtAnySnr(double snrDb) =>
        Gen.Int.SampleSeeded(
            seed =>
            {
                PrecodingResult result = (TestProblem.Rayleigh(12, 8, seed: seed) with { PerAntenna = [Math.Pow(10, snrDb / 10)] }).Solve(new SolveOptions { Certify = true });
                Judge.Near(result.Bound!.Value, result, 0.06);
            },
            4);

    /// <summary>When a group's users are scaled copies of one channel, the weakest copy decides the power.</summary>
    [Fact]
    public void GroupsFarLargerThanTheArrayReachTheOptimumOfTheirWeakestUsers()
    {
        Matrix<Complex> channel = TestProblem.Rayleigh(4, 2).Channel;
        TestProblem crowd = new(Matrix<Complex>.Build.Dense(200, 4, (row, column) => channel[row % 2, column] * (1 + (row / 2 * 0.01))))
        {
            TargetsDb = [10],
            Groups = [.. Enumerable.Range(0, 200).Select(row => (uint)(row % 2))],
        };
        Judge.Near(DualOptimum(channel, 10), crowd.Solve(), 0.04);
    }

    [Fact]
    public void RzfIsTheTextbookFormulaWhenGainsAreEqual()
    {
        Matrix<Complex> channel = TestProblem.Rayleigh(12, 5).Channel.NormalizeRows(2), adjoint = channel.ConjugateTranspose();
        Matrix<Complex> expected = (adjoint * ((channel * adjoint) + (Matrix<Complex>.Build.DenseIdentity(5) * (5 / 20.0))).Inverse()).NormalizeColumns(2);
        PrecodingResult result = new TestProblem(channel) { Total = 20 }.Solve(new SolveOptions { Algorithm = PrecodingAlgorithm.Rzf });
        Assert.InRange((result.Weights.ToMatrix().NormalizeColumns(2) - expected).FrobeniusNorm(), 0, 1e-10);
        Assert.Equal((PrecodingAlgorithm.Rzf, 0), (result.Algorithm, result.Iterations));
    }

    [Fact]
    public void RzfBacksOffToTheHottestAntennaAndLosesToTheDefault()
    {
        TestProblem problem = TestProblem.Rayleigh(32, 12, 3) with { PerAntenna = [0.1] };
        PrecodingResult rzf = problem.Solve(new SolveOptions { Algorithm = PrecodingAlgorithm.Rzf });
        Assert.Equal(Math.Sqrt(0.1), rzf.Weights.ToMatrix().RowNorms(2).Maximum(), 1e-6);
        Assert.InRange(problem.LossDb(rzf.Objective, problem.Solve().Objective), 1, 8);
    }

    /// <summary>The plain fixed point of the dual uplink's powers, whose sum is the least downlink power.</summary>
    private static double DualOptimum(Matrix<Complex> channel, double target)
    {
        double[] powers = [.. Enumerable.Repeat(1.0, channel.RowCount)];
        Matrix<Complex> gram = channel * channel.ConjugateTranspose();
        for (double last = 0; Math.Abs((last / powers.Sum()) - 1) > 1e-7;)
        {
            last = powers.Sum();
            Matrix<Complex> inverse = (gram + Matrix<Complex>.Build.DenseOfDiagonalArray([.. powers.Select(power => new Complex(1 / power, 0))])).Inverse();
            powers = [.. powers.Select((power, user) => target * power / ((power / inverse[user, user].Real) - 1))];
        }

        return powers.Sum();
    }
}
