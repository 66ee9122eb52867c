using ScottPlot;

namespace Beamformer.Cli;

/// <summary>A simulation's times as distributions, beside its gain over RZF frame by frame.</summary>
internal static class ComparisonPicture
{
    public static byte[] Draw(Comparison comparison, bool hasTargets)
    {
        Multiplot picture = new();
        picture.AddPlots(2);
        picture.Layout = new ScottPlot.MultiplotLayouts.Columns();
        DrawTimes(picture.GetPlot(0), comparison);
        DrawGains(picture.GetPlot(1), comparison, hasTargets);
        return picture.ToPng(1000, 400);
    }

    private static IEnumerable<Coordinates> Distribution(IEnumerable<double> microseconds)
    {
        double[] sorted = [.. microseconds.Select(time => Math.Log10(Math.Max(time, 1))).Order()];
        return sorted.SelectMany((time, rank) => new Coordinates[] { new(time, 100.0 * rank / sorted.Length), new(time, 100.0 * (rank + 1) / sorted.Length) });
    }

    private static void DrawTimes(Plot plot, Comparison comparison)
    {
        (string Name, IReadOnlyList<Outcome> Outcomes)[] ways = [("Warm start", comparison.Warm), ("Cold start", comparison.Cold), ("RZF", comparison.Rzf)];
        foreach ((int index, (string name, IReadOnlyList<Outcome> outcomes)) in ways.Index())
        {
            plot.Line(Distribution(outcomes.Select(outcome => outcome.SolveUs)), Panel.Colour(index), name).LineWidth = 2.2f;
            plot.Line(Distribution(outcomes.Select(outcome => outcome.RoundTripUs)), Panel.Colour(index).WithAlpha(0.45)).LineWidth = 1.2f;
        }

        plot.Label("Latency", "Solve time (µs); thin lines: round trip", "Frames within that time (%)");
        plot.Axes.AutoScale();
        AxisLimits limits = plot.Axes.GetDataLimits();
        plot.Axes.SetLimitsX(Math.Floor(limits.Left) - 0.01, Math.Max(limits.Right, Math.Floor(limits.Left) + 1) + 0.05);
        plot.Axes.Bottom.TickGenerator = Plotting.DecadeTicks();
        plot.Axes.Left.SetTicks([0, 25, 50, 75, 100], ["0", "25", "50", "75", "100"]);
        plot.LegendAbove(0, 95);
    }

    private static void DrawGains(Plot plot, Comparison comparison, bool hasTargets)
    {
        ILookup<bool, Coordinates> gains = comparison.Warm.Zip(comparison.Rzf, (warm, rzf) => warm.GainOver(rzf, hasTargets)).Index()
            .Where(frame => double.IsFinite(frame.Item.Decibels))
            .ToLookup(frame => frame.Item.InPower, frame => new Coordinates(frame.Index, frame.Item.Decibels));
        foreach (IGrouping<bool, Coordinates> kind in gains)
        {
            ScottPlot.Plottables.Scatter points = plot.Add.ScatterPoints(kind.ToArray(), Panel.Colour(kind.Key ? 0 : 4));
            (points.MarkerSize, points.LegendText) = (comparison.Warm.Count > 200 ? 3 : 6, kind.Key ? "Less power" : "More SINR at the worst user");
        }

        double[] levels = [0, .. gains.SelectMany(kind => kind).Select(point => point.Y)];
        plot.Add.HorizontalLine(0, 1, Colors.Black);
        plot.Label("Warm start's gain over RZF", "Frame", "Gain (dB)");
        plot.CountAcross(comparison.Warm.Count);
        plot.LegendAbove(levels.Min() * 1.05, Math.Max(levels.Max(), 0.1));
    }
}
