using MathNet.Numerics.Statistics;

namespace Beamformer.Cli;

/// <summary>The table that ends a simulation, and what it comes to.</summary>
internal sealed class ComparisonReport(Comparison comparison, bool hasTargets, bool hasBudget)
{
    public void Write(TextWriter output)
    {
        TextTable.Write(output,
        [
            Row("", ["Solve us", "Round trip us", "Iterations", "Worst SINR", "Power"], "Targets", "Over"),
            Row("", ["p50 /    p99", "p50 /    p99", "p50", "p50, dB", "p50"], "met", "budget"),
            Row("Warm start", comparison.Warm),
            Row("Cold start", comparison.Cold),
            Row("RZF", comparison.Rzf),
        ]);
        output.WriteLine();
        output.WriteLine($"Warm against cold: {Against(comparison.Cold)}");
        output.WriteLine($"Warm against RZF:  {Against(comparison.Rzf)}");
    }

    private static double Median(IEnumerable<Outcome> outcomes, Func<Outcome, double> figure) => outcomes.Select(figure).Median();

    private static string Percentiles(IEnumerable<double> microseconds) =>
        $"{microseconds.Median():N0} / {microseconds.QuantileCustom(0.99, QuantileDefinition.EmpiricalInvCDF),6:N0}";

    private static string Share(IReadOnlyList<Outcome> outcomes, Func<Outcome, bool> holds) => $"{outcomes.Count(holds)}/{outcomes.Count}";

    private static string Decibels(IEnumerable<double> gains, string better, string worse)
    {
        double gain = gains.Median();
        return $"{Math.Abs(gain):F2} dB {(gain >= 0 ? better : worse)}";
    }

    private string[] Row(string label, string[] figures, string targets, string budget) =>
        [label, .. figures, .. hasTargets ? [targets] : Array.Empty<string>(), .. hasBudget ? [budget] : Array.Empty<string>()];

    private string[] Row(string label, IReadOnlyList<Outcome> outcomes) => Row(
        label,
        [
            Percentiles(outcomes.Select(outcome => outcome.SolveUs)),
            Percentiles(outcomes.Select(outcome => outcome.RoundTripUs)),
            $"{Median(outcomes, outcome => outcome.Iterations):F0}",
            $"{Math.Round(Median(outcomes, outcome => outcome.WorstSinrDb), 2) + 0.0:F2}",
            $"{Median(outcomes, outcome => outcome.Power):G4}",
        ],
        Share(outcomes, outcome => outcome.TargetsMet),
        Share(outcomes, outcome => outcome.OverBudget));

    private string Against(IReadOnlyList<Outcome> others)
    {
        double time = Median(comparison.Warm, outcome => outcome.SolveUs) / Median(others, outcome => outcome.SolveUs);
        return $"{time:F2}x the solve time, {Gain([.. comparison.Warm.Zip(others)])}.";
    }

    private string Gain((Outcome Warm, Outcome Other)[] pairs)
    {
        ILookup<bool, double> byPower = pairs.Select(pair => pair.Warm.GainOver(pair.Other, hasTargets)).ToLookup(gain => gain.InPower, gain => gain.Decibels);
        (int met, int rest) = (byPower[true].Count(), byPower[false].Count());
        string power = Decibels(byPower[true], "less power", "more power");
        string sinr = Decibels(byPower[false], "more", "less") + " SINR at the worst user";
        if (!hasTargets || rest == 0)
        {
            return hasTargets ? power : sinr;
        }

        string unmet = $"{sinr} on the {ScenarioText.Count(rest, "frame")} where either missed the targets";
        return met == 0 ? unmet : $"{power} on the {ScenarioText.Count(met, "frame")} where both met the targets,{Environment.NewLine}{"",19}{unmet}";
    }
}
