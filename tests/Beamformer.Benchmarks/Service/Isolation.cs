using System.Diagnostics;
using Beamformer.Cli;
using Beamformer.Simulation;
using Grpc.Health.V1;
using Grpc.Net.Client;
using MathNet.Numerics.Statistics;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>What a client with little to ask sees while another connection keeps every core busy.</summary>
internal static class Isolation
{
    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(4);

    public static async Task RunAsync(Effort effort)
    {
        await using ServerProcess server = await ServerProcess.StartAsync(ServerKind.Beamformer);
        using GrpcChannel other = ServerConnection.OpenChannel(server.Address);
        await using FrameStream quiet = new(server, Scenario.Unicast, channel: other);
        Health.HealthClient health = new(other);
        await ProbeAsync(quiet, health, effort.Seconds(2));

        TimeSpan duration = effort.Seconds(10);
        (List<double> Frames, List<double> Checks) idle = await ProbeAsync(quiet, health, duration);
        using MarkdownTable table = new("Beside", "Busy solves/s", "Call", "p50, µs", "p99, µs", "Longest, µs", "p50 against idle");
        void Rows(string beside, double solves, (List<double> Frames, List<double> Checks) seen)
        {
            foreach ((string call, List<double> times, List<double> alone) in new[] { ("quiet stream", seen.Frames, idle.Frames), ("health check", seen.Checks, idle.Checks) })
            {
                table.Row(beside, $"{solves / duration.TotalSeconds:N0}", call, Us(times.Median()), Us(times.P99()), Us(times.Max()), Ratio(times.Median(), alone.Median()));
            }
        }

        Rows("nothing", 0, idle);
        foreach ((string name, int cells, int subbands, int inFlight) in new[] { ("16 cells, 32 frames in flight", 16, 1, 32), ("137 subbands a frame", 1, 137, 1) })
        {
            await using FrameStream busy = new(server, Scenario.PerAntenna with { Trace = Scenario.PerAntenna.Trace with { Subbands = subbands } }, cold: true);
            Task<int> load = busy.SaturateAsync(duration, inFlight, cells);
            (List<double>, List<double>) seen = await ProbeAsync(quiet, health, duration);
            Rows(name, subbands * await load, seen);
        }
    }

    private static async Task<(List<double> Frames, List<double> Checks)> ProbeAsync(FrameStream quiet, Health.HealthClient health, TimeSpan duration)
    {
        List<double> frames = [], checks = [];
        for (long begin = Stopwatch.GetTimestamp(); Stopwatch.GetElapsedTime(begin) < duration;)
        {
            await Task.Delay(Pause);
            frames.Add((await quiet.ExchangeAsync()).RoundTripUs);
            await Task.Delay(Pause);
            long sent = Stopwatch.GetTimestamp();
            await health.CheckAsync(new HealthCheckRequest(), deadline: DateTime.UtcNow.AddMinutes(1));
            checks.Add(Stopwatch.GetElapsedTime(sent).TotalMicroseconds);
        }

        return (frames, checks);
    }
}
