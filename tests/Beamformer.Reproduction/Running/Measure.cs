namespace Beamformer.Reproduction;

/// <summary>How a paper shows an objective.</summary>
internal sealed record Measure(string Label, Func<double, double> Of, bool GreaterIsBetter)
{
    public static Measure Power { get; } = new("Power (dBW)", Decibels, GreaterIsBetter: false);

    public static Measure LeastSinr { get; } = new("Least SINR (dB)", Decibels, GreaterIsBetter: true);

    public static double Decibels(double ratio) => 10 * Math.Log10(ratio);

    public static double FromDecibels(double decibels) => Math.Pow(10, decibels / 10);
}
