using CsCheck;

namespace Beamformer.Precoding.Tests;

public class RateLimitTests
{
    private static readonly SolveOptions Rzf = new() { Algorithm = PrecodingAlgorithm.Rzf };

    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(12)]
    [InlineData(39)]
    public void LimitsAndClaimsHoldForAnyInput(double decades)
    {
        (PrecodingSolver solver, WarmState state) = (new(), new());
        Gen.Select(Awkward(decades), Gen.Enum<MatrixEncoding>(), Gen.Int[0, 3].Select(pick => pick == 0 ? PrecodingAlgorithm.Rzf : PrecodingAlgorithm.Default))
            .SampleSeeded(draw => draw.Item1.Solve(new SolveOptions { WeightEncoding = draw.Item2, Algorithm = draw.Item3 }, state, solver), 250);
    }

    [Fact]
    public void SplittingIsNeverWorseThanPrivateBeamsNorTheyThanRzf() =>
        Awkward(2).SampleSeeded(
            problem =>
            {
                PrecodingResult plain = (problem with { Splits = false }).Solve();
                NoWorse(plain, problem.Solve(Rzf), 2e-3);
                NoWorse((problem with { Splits = true }).Solve(), plain, 1e-6);
            },
            150);

    [Fact]
    public void AnAnswerDoesNotDependOnWhatTheSolverSolvedBefore()
    {
        PrecodingSolver used = new();
        Awkward(3).SampleSeeded(problem => Assert.Equal(problem.Solve().Weights.Data, problem.Solve(solver: used).Weights.Data), 60);
    }

    [Fact]
    public void MinimumRatesJustWithinReachAreMet() =>
        Gen.Select(Gen.Int[2, 10], Gen.Double[-1, 4], Gen.Bool, Gen.Int).SampleSeeded(
            draw =>
            {
                double power = Math.Pow(10, draw.Item2);
                TestProblem fair = TestProblem.Rayleigh(8, draw.Item1, seed: draw.Item4) with { Total = draw.Item3 ? power : 0, PerAntenna = draw.Item3 ? [] : [power / 8] };
                RateProblem problem = new(fair) { MinRates = [0.997 * Math.Log2(1 + fair.Solve().Objective)] };
                Assert.True(Judge.Met(problem.Solve()));
            },
            60);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void UnreachableMinimumRatesGetTheLeastShortfall(bool splits)
    {
        PrecodingResult result = (RateProblem.Of(18, [1, 0], [0, 1]) with { Weights = [9, 1], MinRates = [2, 20], Splits = splits }).Solve();
        Assert.Equal(PrecodingStatus.TargetsUnmet, result.Status);
        Assert.Equal([2, 4], result.Rates.ToArray().Select(rate => Math.Round(rate, 1)));
    }

    [Fact]
    public void AZeroRowGetsNothingAndRulesOutTheCommonBeam()
    {
        RateProblem problem = RateProblem.Of(6, [1, 0], [0, 0], [0, 1]) with { Splits = true };
        PrecodingResult result = problem.Solve();
        Assert.Equal(PrecodingStatus.Solved, result.Status);
        Assert.Equal([2, 0, 2], result.Rates.ToArray().Select(rate => Math.Round(rate, 3)));
        Assert.Equal(PrecodingStatus.TargetsUnmet, (problem with { MinRates = [1] }).Solve().Status);
    }

    [Fact]
    public void AUserOfZeroWeightGetsOnlyItsMinimumRate()
    {
        RateProblem problem = RateProblem.Of(10, [1, 0], [0, 1]) with { Weights = [1, 0] };
        Assert.Equal(0, problem.Solve().Rates[1], 1e-3);
        Assert.Equal([3, 2], (problem with { MinRates = [2] }).Solve().Rates.ToArray().Select(rate => Math.Round(rate, 2)));
        PrecodingResult indifferent = (problem with { Weights = [0], MinRates = [0, 3] }).Solve();
        Assert.Equal((PrecodingStatus.Solved, 0), (indifferent.Status, indifferent.Objective));
    }

    [Theory]
    [InlineData(1e-6, 1e3)]
    [InlineData(1e9, 1e-12)]
    public void UnitsChangeNothing(double gain, double power)
    {
        RateProblem problem = RateProblem.Rayleigh(4, 5, 50) with { MinRates = [0.3], Splits = true, Inefficiency = 2, CircuitPower = 20 };
        RateProblem scaled = problem with
        {
            Link = problem.Link with { Channel = problem.Link.Channel * gain, Noise = [gain * gain * power], Total = 50 * power },
            CircuitPower = 20 * power,
            Weights = [1e7],
        };
        Assert.Equal(1, scaled.Solve().Objective * power / (1e7 * problem.Solve().Objective), 1e-3);
    }

    [Fact]
    public void IntegerWeightsStillMeetTheMinimumRates() =>
        Gen.Int.SampleSeeded(
            seed => Assert.True(Judge.Met((RateProblem.Rayleigh(8, 4, 1e5, seed) with { Weights = [1, 0, 0, 0], MinRates = [6] }).Solve(new SolveOptions { WeightEncoding = MatrixEncoding.ScaledInt16 }))),
            20);

    [Fact]
    public void RzfMeetsMinimumRatesThatItsDirectionsAllow() =>
        Gen.Int.SampleSeeded(seed => Assert.True(Judge.Met((RateProblem.Rayleigh(32, 16, 10, seed) with { Weights = [9, .. new double[15]], MinRates = [2] }).Solve(Rzf))), 20);

    private static void NoWorse(PrecodingResult result, PrecodingResult other, double tolerance) =>
        Assert.True(!Judge.Met(other) || (Judge.Met(result) && result.Objective >= other.Objective * (1 - tolerance)), $"{result.Status} at {result.Objective}, against {other.Objective}.");

    private static Gen<RateProblem> Awkward(double decades) => Gen.Select(AwkwardProblems.Spanning(decades), Gen.Int, (link, seed) =>
    {
        Random random = new(seed);
        double Magnitude() => Math.Pow(10, decades * ((2 * random.NextDouble()) - 1));
        double[] List(Func<double> draw) => random.Next(2) == 0 ? [] : [.. Enumerable.Range(0, link.Channel.RowCount).Select(_ => random.Next(4) == 0 ? 0 : draw())];
        return new RateProblem(link with { Groups = [], Total = link.Total == 0 && link.PerAntenna.Length == 0 ? Magnitude() : link.Total })
        {
            Weights = List(Magnitude),
            MinRates = List(() => Math.Min(Magnitude() / 10, 1e4)),
            Splits = random.Next(2) == 0,
            Inefficiency = random.Next(8) == 0 ? 0 : Magnitude(),
            CircuitPower = random.Next(3) == 0 ? Magnitude() : null,
        };
    });
}
