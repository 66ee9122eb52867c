using Beamformer.Simulation;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>The most warm frames that a server with one processor answers, transport included. The client has another processor.</summary>
internal static class CoreCapacity
{
    private const int Cells = 8;

    public static async Task RunAsync(Effort effort)
    {
        Pinning.RequireTwoProcessors();
        await using ServerProcess server = await ServerProcess.StartAsync(ServerKind.Beamformer, processors: 1);

        // With one processor, the runtime waits ten times as long before it optimises hot code.
        await FramesPerSecondAsync(server, Scenario.Unicast, effort.Seconds(10));
        Scenario[] scenarios =
        [
            Scenario.Unicast, Scenario.Multicast, Scenario.PerAntenna, Scenario.Satellite, Scenario.Massive,
            Scenario.Unicast with { Trace = Scenario.Unicast.Trace with { Subbands = 16 } },
            Scenario.Unicast with { Trace = Scenario.Unicast.Trace with { Subbands = 137 } },
        ];
        using MarkdownTable table = new("Frame", "Frames/s", "A frame, µs");
        foreach (Scenario scenario in scenarios)
        {
            double rate = await FramesPerSecondAsync(server, scenario, effort.Seconds(4));
            table.Row(scenario.Label(), $"{rate:N0}", Us(1e6 / rate));
        }
    }

    /// <summary>A stream for each cell, so that each of its frames follows its true neighbour.</summary>
    private static Task<double> FramesPerSecondAsync(ServerProcess server, Scenario scenario, TimeSpan duration) => Pinning.OnProcessorAsync(1, async () =>
    {
        FrameStream[] streams = [.. Enumerable.Range(0, Cells).Select(_ => new FrameStream(server, scenario))];
        await Task.WhenAll(streams.Select(stream => stream.SaturateAsync(duration / 4)));
        double rate = await Sampler.PerSecondAsync(streams.Select(stream => stream.SaturateAsync(duration)));
        await Task.WhenAll(streams.Select(stream => stream.DisposeAsync().AsTask()));
        return rate;
    });
}
