using Beamformer.Simulation;

namespace Beamformer.Cli;

/// <summary>A scenario in words, with every setting that decides its frames.</summary>
internal static class ScenarioText
{
    public static string Shape(TraceSettings trace) =>
        $"{Count(trace.Antennas, "antenna")}, "
        + (trace.Groups == 0 ? Count(trace.Users, "unicast user") : $"{Count(trace.Users, "user")} in {Count(trace.Groups, "group")}")
        + (trace.Subbands > 1 ? $", {trace.Subbands} subbands" : "");

    public static string Channel(TraceSettings trace)
    {
        string model = trace.Model switch
        {
            ChannelModel.Microcell => "urban microcell",
            ChannelModel.Satellite => "multibeam GEO satellite",
            _ => "i.i.d. Rayleigh",
        };
        string motion = trace.Turnover switch
        {
            0 => $"frame correlation {trace.Correlation}",
            1 => "all users new each frame",
            _ => $"frame correlation {trace.Correlation}, turnover {trace.Turnover}",
        };
        return $"{model}, {motion}{(trace is { Turnover: > 0, Vacancy: > 0 } ? $", vacancy {trace.Vacancy}" : "")}, seed {trace.Seed}";
    }

    public static string Objective(Scenario scenario) =>
        (scenario.SinrTargetDb is double target ? $"least power for {target} dB SINR at every user" : "highest SINR at the worst user")
        + (scenario.TotalPower > 0 ? $", total power at most {scenario.TotalPower:G4}" : "")
        + (scenario.AntennaPower > 0 ? $", each antenna at most {scenario.AntennaPower:G4}" : "");

    public static string Count(int count, string noun) => $"{count:N0} {noun}{(count == 1 ? "" : "s")}";
}
