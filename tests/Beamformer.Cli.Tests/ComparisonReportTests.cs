namespace Beamformer.Cli.Tests;

public sealed class ComparisonReportTests
{
    private static readonly Outcome Met = new(RoundTripUs: 100, SolveUs: 20, Iterations: 5, WorstSinrDb: 10, Power: 2, TargetsMet: true, OverBudget: false);

    [Fact]
    public void ALossIsCalledALoss()
    {
        string text = Report([Met], [Met with { SolveUs = 80, Power = 1 }], [Met with { SolveUs = 10, Power = 20 }]);

        Assert.Contains("Warm against cold: 0.25x the solve time, 3.01 dB more power.", text, StringComparison.Ordinal);
        Assert.Contains("Warm against RZF:  2.00x the solve time, 10.00 dB less power.", text, StringComparison.Ordinal);
    }

    [Fact]
    public void PowerIsComparedOnlyWhereBothMetTheTargets()
    {
        Outcome missed = Met with { TargetsMet = false, WorstSinrDb = 4, Power = 1000 };

        string text = Report([Met, Met, Met], [Met, Met, Met], [missed, Met with { Power = 4 }, missed]);

        Assert.Contains("3.01 dB less power on the 1 frame where both met the targets", text, StringComparison.Ordinal);
        Assert.Contains("6.00 dB more SINR at the worst user on the 2 frames where either missed", text, StringComparison.Ordinal);
        Assert.Matches(@"RZF .* 1/3\s", text);
    }

    [Fact]
    public void PercentilesAreThoseOfTheFrames()
    {
        Outcome[] ramp = [.. Enumerable.Range(1, 201).Select(step => Met with { SolveUs = step, RoundTripUs = 10 * step })];

        Assert.Matches(@"Warm start +101 / +199 +1,010 / +1,990 ", Report(ramp, ramp, ramp));
    }

    private static string Report(Outcome[] warm, Outcome[] cold, Outcome[] rzf)
    {
        using StringWriter text = new();
        new ComparisonReport(new Comparison(warm, cold, rzf), hasTargets: true, hasBudget: false).Write(text);
        return text.ToString();
    }
}
