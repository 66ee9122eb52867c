using Beamformer.Cli;
using ScottPlot;
using ScottPlot.Plottables;
using ScottPlot.TickGenerators;

namespace Beamformer.Reproduction;

/// <summary>A sweep's picture: the objective as the paper draws it, the gap to the bound, and the time beside the paper's.</summary>
internal static class SweepPlot
{
    private static readonly MarkerShape[] Markers = [MarkerShape.OpenCircle, MarkerShape.OpenSquare, MarkerShape.OpenTriangleUp, MarkerShape.OpenDiamond, MarkerShape.Eks];
    private static readonly ScottPlot.Palettes.Category10 Palette = new();

    /// <summary>Returns what this machine lacks for drawing, or null once the picture is saved.</summary>
    public static string? TrySave(SweepResult result, string path)
    {
        if (Plotting.Lack() is { } lack)
        {
            return $"No plots: {lack}";
        }

        Save(result, path);
        return null;
    }

    private static void Save(SweepResult result, string path)
    {
        Sweep sweep = result.Sweep;
        Multiplot picture = new();
        picture.AddPlots(3);
        picture.Layout = new ScottPlot.MultiplotLayouts.Columns();
        (Plot objective, Plot gap, Plot time) = (picture.GetPlot(0), picture.GetPlot(1), picture.GetPlot(2));
        Label(objective, sweep, sweep.Measure.Label);
        Label(gap, sweep, "Gap to the bound (dB)");
        Label(time, sweep, sweep.Contenders.Any(contender => contender.PaperSeconds.Length > 0) ? "Time (ms); dashed: the paper's" : "Time (ms)");
        gap.Title(sweep.Title, size: 14);
        DrawObjective(objective, result, result.Series[0], sample => sample.Bound, "Bound", Colors.Black, MarkerShape.None);
        for (int index = 0; index < result.Series.Length; index++)
        {
            Series series = result.Series[index];
            (Color color, MarkerShape marker) = (Palette.GetColor(index), Markers[index % Markers.Length]);
            DrawObjective(objective, result, series, sample => sample.Objective, series.Contender.Name, color, marker);
            Line(gap, sweep.Points, series.Samples.Select(result.GapDb), color, marker);
            Line(time, sweep.Points, series.Samples.Select(samples => LogMilliseconds(samples.Average(sample => sample.Seconds))), color, marker);
            Line(time, sweep.Points, series.Contender.PaperSeconds.Select(LogMilliseconds), color, marker).LinePattern = LinePattern.Dashed;
        }

        if (sweep.PlotsDistribution)
        {
            objective.Axes.Bottom.TickGenerator = new NumericAutomatic();
            objective.XLabel(sweep.Measure.Label);
            objective.YLabel("Share of the draws");

            // The legend goes above the curves.
            objective.Axes.AutoScale();
            objective.Axes.SetLimitsY(0, 1.5);
            objective.Axes.Left.SetTicks([0, 0.25, 0.5, 0.75, 1], ["0", "0.25", "0.5", "0.75", "1"]);
        }

        double?[] means = [.. result.Series[^1].Samples.Select(samples => result.Mean(samples.Select(sample => sample.Objective)))];
        objective.ShowLegend(means[0] > means[^1] && !sweep.PlotsDistribution ? Alignment.UpperRight : Alignment.UpperLeft);
        gap.Axes.AutoScale();
        gap.Axes.SetLimitsY(0, Math.Max(0.1, gap.Axes.GetLimits().Top));
        time.Axes.AutoScale();
        time.Axes.SetLimitsY(Math.Floor(time.Axes.GetLimits().Bottom) - 0.01, Math.Ceiling(time.Axes.GetLimits().Top) + 0.01);
        time.Axes.Left.TickGenerator = Plotting.DecadeTicks();
        picture.SavePng(path, 1800, 560);
    }

    private static void DrawObjective(Plot plot, SweepResult result, Series series, Func<Sample, double?> value, string name, Color color, MarkerShape marker)
    {
        if (!result.Sweep.PlotsDistribution)
        {
            Line(plot, result.Sweep.Points, series.Samples.Select(samples => result.Mean(samples.Select(value))), color, marker).LegendText = name;
            return;
        }

        for (int point = 0; point < series.Samples.Length; point++)
        {
            double[] sorted = [.. result.Shown(series.Samples[point].Select(value)).Order()];
            double[] steps = [.. sorted.Take(1), .. sorted];
            Scatter line = Line(plot, steps, steps.Select((_, rank) => (double?)rank / sorted.Length), color, MarkerShape.None);
            line.ConnectStyle = ConnectStyle.StepHorizontal;
            line.LinePattern = point == 0 ? LinePattern.Solid : LinePattern.DenselyDashed;
            line.LegendText = $"{name}, {result.Sweep.Points[point]} {result.Sweep.Axis.ToLowerInvariant()}";
        }
    }

    /// <summary>Leaves out the points that have no value.</summary>
    private static Scatter Line(Plot plot, double[] positions, IEnumerable<double?> values, Color color, MarkerShape marker)
    {
        Coordinates[] points = [.. positions.Zip(values).Where(pair => pair.Second is not null).Select(pair => new Coordinates(pair.First, pair.Second ?? 0))];
        Scatter line = plot.Add.Scatter(points, color);
        (line.MarkerShape, line.MarkerSize, line.LineWidth) = (marker, 8, 1.5f);
        return line;
    }

    private static void Label(Plot plot, Sweep sweep, string quantity)
    {
        plot.XLabel(sweep.Axis);
        plot.YLabel(quantity);
        plot.Axes.Bottom.SetTicks(sweep.Points, [.. sweep.Points.Select(point => $"{point}")]);
        plot.Layout.Fixed(new PixelPadding(100, 40, 60, 45));
    }

    private static double? LogMilliseconds(double seconds) => Math.Log10(seconds * 1e3);
}
