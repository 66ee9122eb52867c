namespace Beamformer.Precoding;
internal static class Tune
{
    public static double Get(string n, double d) => Environment.GetEnvironmentVariable("T_" + n) is { } s ? double.Parse(s, System.Globalization.CultureInfo.InvariantCulture) : d;
    public static readonly bool Trace = Get("trace", 0) > 0;
}
