using ScottPlot.TickGenerators;
using SkiaSharp;

namespace Beamformer.Cli;

/// <summary>What any program here that draws with ScottPlot needs. Beamformer.Reproduction compiles this file too.</summary>
internal static class Plotting
{
    /// <summary>What this machine lacks for drawing, or null.</summary>
    public static string? Lack()
    {
        try
        {
            using HarfBuzzSharp.Buffer shaper = new();
            return SKTypeface.Default.GlyphCount == 0 ? "there is no font for the labels. Install one (Debian and Ubuntu: fonts-dejavu-core)." : null;
        }
        catch (Exception error) when (error.GetBaseException() is DllNotFoundException missing)
        {
            // The loader lists every path that it tried. A library that was found, but lacks one of its own, has a line that names that one.
            string[] lines = missing.Message.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
            IEnumerable<string> causes = lines.Skip(1).Where(line => !line.Contains("Sharp", StringComparison.Ordinal) || !line.EndsWith("No such file or directory", StringComparison.Ordinal));
            return string.Join(' ', causes.Distinct().Prepend($"a native library for drawing did not load. {lines[0].Split(" In order to")[0]}"));
        }
    }

    /// <summary>For an axis whose positions are logarithms to base ten.</summary>
    public static NumericAutomatic DecadeTicks() => new()
    {
        IntegerTicksOnly = true,
        MinorTickGenerator = new LogMinorTickGenerator(),
        LabelFormatter = exponent => $"{Math.Pow(10, exponent):#,0.###}",
    };
}
