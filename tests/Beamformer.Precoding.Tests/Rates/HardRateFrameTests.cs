using System.Numerics;
using Beamformer.Simulation;
using CsCheck;

namespace Beamformer.Precoding.Tests;

/// <summary>Frames on which a single ascent, or a warm start alone, ends well below what is reachable.</summary>
public class HardRateFrameTests
{
    private static readonly SolveOptions Rzf = new() { Algorithm = PrecodingAlgorithm.Rzf };

    [Fact]
    public void AUserOfLittleWeightIsHeldAtItsMinimumWhenThatIsBest()
    {
        TestProblem link = Link(2, [-111.75, -115.4, -131.29, -72.48, 19.587, -19.754, -23.618, -25.706]);
        RateProblem problem = new(link with { PerAntenna = [0.129, 0.331] })
        {
            Weights = [0.368, 2.126],
            MinRates = [0.25],
        };
        AssertNearTheProvenOptimum(problem, tolerance: 0.1, share: 0.99);
    }

    [Fact]
    public void AMultiplierThatOvershootsToItsCapIsNoSignOfConvergence()
    {
        TestProblem link = Link(2, [-0.0059999, -0.014271, -0.047171, 0.017547, -8.0888, 5.2079, 7.9339, -4.9686]);
        RateProblem problem = new(link with { Total = 1 })
        {
            Weights = [0.481, 0.837],
            MinRates = [0.003866, 0.006719],
        };

        // The weak user's multiplier settles near 800, after passing the cap. Stopping there gives 0.063.
        Assert.True(problem.Solve().Objective > 0.083);
    }

    [Fact]
    public void UsersAtTheirMinimumRatesAreExchanged()
    {
        TestProblem link = Link(4, [
            -149.48, -233.0, 153.19, 234.35, -156.84, -235.57, 160.41, 236.67,
            131.31, 71.172, -107.16, -62.846, 81.794, 54.942, -57.319, -48.802,
            8.4488, 7.1351, -3.7001, -11.562, -2.9003, 9.9329, 4.4705, -4.4377,
            -101.08, 79.381, 200.73, 111.96, 220.79, -160.47, -335.7, -225.57]);
        RateProblem problem = new(link with { PerAntenna = [0.1407, 0.1858, 0.5314, 0.4764] })
        {
            Weights = [0.340, 0.649, 1.641, 0.864],
            MinRates = [0.5],
        };

        // Every selection of users leads to 18.4, with the first user served. Holding it at its minimum reaches 21.5.
        Assert.True(problem.Solve().Objective > 21.3);
    }

    [Theory]
    [InlineData(43, 59.0)]
    [InlineData(76, 56.5)]
    public void AUserIsAlsoTriedInItsSecondNearestRivalsPlace(int seed, double reachable)
    {
        const int Users = 14;
        RateProblem problem = new(TestProblem.Rayleigh(12, Users, seed: seed) with { Total = 100 })
        {
            MinRates = [.. Enumerable.Range(0, Users).Select(user => user % 2 * 0.5)],
        };

        // Exchanges with the nearest rival alone end 2 % lower.
        Assert.True(problem.Solve().Objective > reachable);
    }

    [Theory]
    [InlineData(8, 12, 0.3)]
    [InlineData(16, 16, 0.97)]
    public void MinimumRatesDoAsWellColdAsFromTheMaxMinWeightsThatMeetThem(int antennas, int users, double share)
    {
        for (int seed = 1; seed <= 6; seed++)
        {
            // Gains spread over 50 dB make the multipliers differ by orders of magnitude.
            double[] noise = [.. Enumerable.Range(0, users).Select(user => Math.Pow(10, -5.0 * user / users))];
            TestProblem link = TestProblem.Rayleigh(antennas, users, seed: seed) with { Noise = noise, Total = 10 };
            PrecodingResult fair = link.Solve();
            RateProblem problem = new(link)
            {
                MinRates = [share * Math.Log2(1 + fair.Objective)],
                Inefficiency = 2,
                CircuitPower = 1,
            };
            RateProblem restarted = problem with { Link = link with { InitialWeights = fair.Weights.ToMatrix() } };
            PrecodingResult cold = problem.Solve();
            Assert.True(Judge.Met(cold) && cold.Objective > 0.97 * restarted.Solve().Objective, $"Seed {seed}.");
        }
    }

    [Fact]
    public void AWarmStartNoticesThatOneUserAloneHasBecomeMoreEfficient()
    {
        TestProblem before = Link(8, [
            -14.161, -1.0508, -4.622, -2.986, -15.231, 3.5498, -4.8532, 1.4354,
            1.9558, -6.3527, -3.5924, -13.662, -1.3438, -6.8813, -7.7675, -11.115,
            49.131, -40.497, 19.812, 3.8827, 36.611, -55.684, 18.184, -2.967,
            36.058, 66.095, 0.47358, 37.145, 55.164, 54.333, 10.996, 34.031]);
        TestProblem after = Link(8, [
            -10.112, -0.0076572, 0.03872, -9.6592, -11.105, 2.1843, -3.293, -6.2968,
            2.8225, 3.9248, 3.4803, -13.568, 2.8544, 1.4977, -1.1256, -13.094,
            52.145, -31.36, 31.809, 25.806, 43.058, -48.639, 36.362, 13.609,
            25.557, 67.591, -21.219, 38.521, 46.056, 60.102, -8.55, 42.358]);
        RateProblem first = new(before with { Total = 1 })
        {
            Weights = [2.11, 0.396],
            Inefficiency = 3.163,
            CircuitPower = 1.34,
        };
        WarmState state = new();
        first.Solve(state: state);
        AssertNearTheProvenOptimum(first with { Link = after with { Total = 0.251 } }, 0.05, share: 0.99, state);
    }

    [Theory]
    [InlineData(4, 8, 0)]
    [InlineData(6, 8, 0.5)]
    public void NoFrameOfAChurningTrackIsFarBelowAColdSolve(int antennas, int users, double minRate)
    {
        WarmState state = new();
        TraceSettings trace = new() { Antennas = antennas, Users = users, Turnover = 0.03 };
        foreach (ChannelFrame frame in new ChannelTrace(trace).Take(60))
        {
            RateProblem problem = new(TestProblem.Of(frame) with { Total = 3000 }) { MinRates = [minRate] };
            Assert.True(problem.Solve(state: state).Objective > 0.97 * problem.Solve().Objective);
        }
    }

    [Fact]
    public void NoBudgetGivesLessThanRzf()
    {
        PrecodingSolver solver = new();
        Gen.Select(Gen.Int[2, 8], Gen.Int[2, 8], Gen.Int[0, 20], Gen.Int[1, 1000]).SampleSeeded(
            draw =>
            {
                (int antennas, int users, int budget, int seed) = draw;
                double[] limits = [.. Enumerable.Range(1, antennas).Select(antenna => Math.Pow(2, antenna))];
                RateProblem problem = new(TestProblem.Rayleigh(antennas, users, seed: seed) with { PerAntenna = limits });
                PrecodingResult result = problem.Solve(new SteppingClock().Budget(budget), solver: solver);
                Assert.True(result.Objective >= problem.Solve(Rzf, solver: solver).Objective * (1 - 1e-9));
                Assert.True(result.Algorithm == PrecodingAlgorithm.Wmmse || result.Status != PrecodingStatus.Solved);
            },
            200);
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void TheSameChannelWithOtherNoiseTakesAFractionOfAColdSolve(bool hasMinRates)
    {
        RateProblem problem = RateProblem.Rayleigh(6, 8, total: 100) with { MinRates = hasMinRates ? [0.5] : [] };
        WarmState state = new();
        int cold = problem.Solve(state: state).Iterations;
        foreach (double noise in new[] { 1.2, 1.25, 1.26 })
        {
            RateProblem again = problem with { Link = problem.Link with { Noise = [noise] } };
            Assert.InRange(again.Solve(state: state).Iterations, 1, cold / 6);
        }
    }

    [Fact]
    public void TheFirstWarmFrameThatNeedsTheFloorAllocatesNothing()
    {
        (PrecodingSolver solver, PrecodingResult result, WarmState state) = (new(), new(), new());
        RateProblem problem = new(TestProblem.Rayleigh(8, 6) with { PerAntenna = [1] });
        solver.Solve(problem.ToProblem(), default, result, state);
        solver.Solve(problem.ToProblem(), default, result, state);
        PrecodingProblem next = problem.On(TestProblem.Rayleigh(8, 6, seed: 2).Channel).ToProblem();
        SolveOptions noTime = new SteppingClock().Budget(0);
        long before = GC.GetAllocatedBytesForCurrentThread();
        solver.Solve(next, noTime, result, state);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    /// <summary>The parts are real and imaginary in turn, row after row.</summary>
    private static TestProblem Link(int antennas, double[] parts) =>
        TestProblem.Of([.. parts.Chunk(2).Select(pair => new Complex(pair[0], pair[1])).Chunk(antennas)]);

    private static void AssertNearTheProvenOptimum(
        RateProblem problem, double tolerance, double share, WarmState? state = null)
    {
        SolveOptions search = new() { Algorithm = PrecodingAlgorithm.Sit, GlobalTolerance = tolerance };
        double bound = problem.Solve(search).Bound!.Value;
        Assert.InRange(problem.Solve(state: state).Objective, share * bound, bound);
    }
}
