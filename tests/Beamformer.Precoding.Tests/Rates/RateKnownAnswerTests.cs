using System.Numerics;
using CsCheck;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.RootFinding;

namespace Beamformer.Precoding.Tests;

public class RateKnownAnswerTests
{
    [Theory]
    [InlineData(PrecodingAlgorithm.Wmmse, 1e-3)]
    [InlineData(PrecodingAlgorithm.Wmmse, 3)]
    [InlineData(PrecodingAlgorithm.Wmmse, 1e6)]
    [InlineData(PrecodingAlgorithm.Rzf, 3)]
    public void OrthogonalUsersGetWaterFilling(PrecodingAlgorithm algorithm, double total)
    {
        double[] gains = [4, 1, 0.25, 0.01], weights = [1, 2, 3, 1];
        double Power(int user, double level) => Math.Max(0, (weights[user] * level) - (1 / gains[user]));
        double level = Bisection.FindRoot(guess => Enumerable.Range(0, 4).Sum(user => Power(user, guess)) - total, 0, 1e7, 1e-9, 200);
        RateProblem problem = RateProblem.Of(total, [2, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0.5, 0], [0, 0, 0, 0.1]) with { Weights = weights };
        PrecodingResult result = problem.Solve(new SolveOptions { Algorithm = algorithm });
        Assert.Equal((algorithm, PrecodingStatus.Solved), (result.Algorithm, result.Status));
        Near(Enumerable.Range(0, 4).Sum(user => weights[user] * Math.Log2(1 + (gains[user] * Power(user, level)))), result);
    }

    [Theory]
    [InlineData(PrecodingAlgorithm.Wmmse)]
    [InlineData(PrecodingAlgorithm.Rzf)]
    public void AMinimumRateTakesJustThePowerThatItNeeds(PrecodingAlgorithm algorithm) =>
        Near(1 + Math.Log2(1 + (4 * 10)), (RateProblem.Of(110, [2, 0], [0, 0.1]) with { MinRates = [0, 1] }).Solve(new SolveOptions { Algorithm = algorithm }));

    [Fact]
    public void OneUserUnderAntennaLimitsGetsEveryAntennaInPhase()
    {
        TestProblem link = TestProblem.Rayleigh(6, 1) with { PerAntenna = [1, 4, 0, 0.01, 2, 9] };
        double amplitude = link.PerAntenna.Select((limit, antenna) => Math.Sqrt(limit) * link.Channel[0, antenna].Magnitude).Sum();
        Near(Math.Log2(1 + (amplitude * amplitude)), new RateProblem(link).Solve());
    }

    [Theory]
    [InlineData(PrecodingAlgorithm.Wmmse, 0.1, 0)]
    [InlineData(PrecodingAlgorithm.Wmmse, 10, 0)]
    [InlineData(PrecodingAlgorithm.Wmmse, 1e9, 0)]
    [InlineData(PrecodingAlgorithm.Wmmse, 1e3, 9)]
    [InlineData(PrecodingAlgorithm.Rzf, 1e9, 0)]
    public void OneUsersEfficiencyPeaksWhereItsDerivativeVanishes(PrecodingAlgorithm algorithm, double total, double minRate)
    {
        double peak = Bisection.FindRoot(power => (25 / (1 + (25 * power)) * ((2.5 * power) + 3)) - (2.5 * Math.Log(1 + (25 * power))), 0, 100);
        double best = Math.Clamp(peak, (Math.Pow(2, minRate) - 1) / 25, total);
        RateProblem problem = RateProblem.Of(total, [3, new Complex(0, 4)]) with { Inefficiency = 2.5, CircuitPower = 3, MinRates = [minRate] };
        Near(Math.Log2(1 + (25 * best)) / ((2.5 * best) + 3), problem.Solve(new SolveOptions { Algorithm = algorithm }));
    }

    [Fact]
    public void RateSplittingReachesTheCapacityOfOneAntenna()
    {
        // Superposition: the strong user's private beam has the most power that leaves the weak one 1 bit on the common beam.
        RateProblem problem = RateProblem.Of(100, [2], [0.5]) with { MinRates = [0, 1], Splits = true };
        PrecodingResult result = problem.Solve();
        Near(1 + Math.Log2(1 + (4 * 48)), result);
        Assert.Equal([0, 1], result.CommonRates.ToArray().Select(rate => Math.Round(rate, 2)));
    }

    [Fact]
    public void TwinsCanMeetTheirMinimumRatesOnlyBySplitting()
    {
        RateProblem twins = RateProblem.Of(63, [1, 0], [1, 0]) with { MinRates = [2.5] };
        Assert.Equal(PrecodingStatus.TargetsUnmet, twins.Solve().Status);
        Near(6, (twins with { Splits = true }).Solve());
    }

    [Theory]
    [InlineData(1e5)]
    [InlineData(1e9)]
    [InlineData(1e14)]
    public void OfTwoUsersInLineOnlyTheStrongerIsServedAtAnySnr(double total) =>
        Near(Math.Log2(1 + (1.69 * total)), RateProblem.Of(total, [0.3, 0.4], [new Complex(0, 0.78), new Complex(0, 1.04)]).Solve());

    [Fact]
    public void TwoUsersMatchAnExhaustiveSearch() =>
        Gen.Select(Gen.Int, Gen.Double[-1, 3], Gen.Double[0.3, 3], Gen.Bool, Gen.Bool).SampleSeeded(
            draw =>
            {
                RateProblem problem = RateProblem.Rayleigh(2, 2, Math.Pow(10, draw.Item2), draw.Item1) with
                {
                    Weights = [1, draw.Item3],
                    MinRates = [draw.Item4 ? 0.5 : 0],
                    Inefficiency = 2,
                    CircuitPower = draw.Item5 ? 5 : null,
                };
                double best = ExhaustiveSearch(problem);
                PrecodingResult result = problem.Solve();
                Assert.True(best == 0 || Judge.Met(result));
                Assert.True(best == 0 || (result.Objective >= best * 0.999 && result.Objective <= best * 1.03), $"Found {result.Objective}, and the grid {best}.");
            },
            40);

    private static void Near(double expected, PrecodingResult result)
    {
        Assert.True(Judge.Met(result), $"The status is {result.Status}.");
        Assert.Equal(expected, result.Objective, 3e-4 * expected);
    }

    /// <summary>By duality, every rate pair is one of the uplink with the same total power and MMSE receivers: a grid over two powers.</summary>
    private static double ExhaustiveSearch(RateProblem problem)
    {
        Matrix<Complex> gram = problem.Link.Channel.ConjugateTransposeAndMultiply(problem.Link.Channel);
        double first = gram[0, 0].Real, second = gram[1, 1].Real, overlap = Math.Pow(gram[0, 1].Magnitude, 2), best = 0;
        for (int level = 0; level < (problem.CircuitPower is null ? 1 : 500); level++)
        {
            double total = problem.Link.Total * Math.Pow(0.985, level);
            for (int share = 0; share <= 1000; share++)
            {
                double one = total * Math.Pow(Math.Sin(share * Math.PI / 2000), 2), other = total - one;
                double rate = Math.Log2(1 + (one * (first - (other * overlap / (1 + (other * second))))));
                double otherRate = Math.Log2(1 + (other * (second - (one * overlap / (1 + (one * first))))));
                double value = (rate + (problem.Weights[1] * otherRate)) / (problem.CircuitPower is { } circuit ? (problem.Inefficiency * total) + circuit : 1);
                best = Math.Min(rate, otherRate) >= problem.MinRates[0] ? Math.Max(best, value) : best;
            }
        }

        return best;
    }
}
