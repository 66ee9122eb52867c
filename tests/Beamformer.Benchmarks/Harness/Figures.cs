using Beamformer.Simulation;
using MathNet.Numerics.Statistics;

namespace Beamformer.Benchmarks;

/// <summary>How every table states its figures.</summary>
internal static class Figures
{
    public static double P99(this IEnumerable<double> samples) => samples.QuantileCustom(0.99, QuantileDefinition.EmpiricalInvCDF);

    public static string Us(double microseconds) => microseconds < 100 ? $"{microseconds:F1}" : $"{microseconds:N0}";

    public static string Ratio(double value, double baseline) => value < 100 * baseline ? $"{value / baseline:F2}×" : $"{value / baseline:N0}×";

    public static string Kilobytes(double bytes) => $"{bytes / 1000:N1}";

    /// <summary>The name, then antennas × users, or antennas × groups × users in each.</summary>
    public static string Label(this Scenario scenario)
    {
        TraceSettings trace = scenario.Trace;
        string users = trace.Groups == 0 ? $"{trace.Users}" : $"{trace.Groups}×{trace.Users / trace.Groups}";
        return $"{scenario.Name} {trace.Antennas}×{users}{(trace.Subbands > 1 ? $", {trace.Subbands} subbands" : "")}";
    }
}
