using ScottPlot;
using ScottPlot.Plottables;
using SkiaSharp;

namespace Beamformer.Cli;

/// <summary>The look that the tool's plots share.</summary>
internal static class Panel
{
    private static readonly ScottPlot.Palettes.Category10 Palette = new();

    /// <summary>Without fontconfig, the default is whichever font comes first.</summary>
    private static readonly string Typeface =
        ((string[])["Segoe UI", "Helvetica", "DejaVu Sans", "Liberation Sans", "Noto Sans"]).Intersect(SKFontManager.Default.FontFamilies).FirstOrDefault(Fonts.Default);

    public static Color Colour(int index) => Palette.GetColor(index);

    public static void Label(this Plot plot, string title, string across, string up)
    {
        plot.Title(title, size: 15);
        plot.XLabel(across, size: 13);
        plot.YLabel(up, size: 13);
        plot.Axes.Bottom.Label.Bold = plot.Axes.Left.Label.Bold = false;
        plot.Layout.Fixed(new PixelPadding(90, 25, 55, 40));
        plot.Font.Set(Typeface);
    }

    public static Scatter Line(this Plot plot, IEnumerable<Coordinates> points, Color colour, string legend = "")
    {
        Scatter line = plot.Add.ScatterLine(points.ToArray(), colour);
        (line.LineWidth, line.LegendText) = (1.6f, legend);
        return line;
    }

    /// <summary>Sets the range, with a band above it that keeps the legend off the data.</summary>
    public static void LegendAbove(this Plot plot, double bottom, double top)
    {
        plot.Axes.SetLimitsY(bottom, top + (0.22 * (top - bottom)));
        plot.ShowLegend(Alignment.UpperRight, Orientation.Horizontal);
        plot.Legend.ShadowColor = Colors.Transparent;
        plot.Legend.Margin = new PixelPadding(4);
        plot.Legend.Padding = new PixelPadding(6, 3);
    }

    /// <summary>For an axis that counts users, antennas or frames from 0.</summary>
    public static void CountAcross(this Plot plot, int count)
    {
        plot.Axes.SetLimitsX(-0.6, count - 0.4);
        plot.Axes.Bottom.TickGenerator = new ScottPlot.TickGenerators.NumericAutomatic { IntegerTicksOnly = true };
        plot.Axes.Bottom.MinorTickStyle.Length = 0;
    }

    public static byte[] ToPng(this Multiplot picture, int width, int height)
    {
        using Image image = picture.Render(width, height);
        return image.GetImageBytes(ImageFormat.Png);
    }
}
