using Beamformer.Simulation;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>What a saturated stream costs the server's garbage collector, once its buffers have grown.</summary>
internal static class SteadyCollections
{
    public static async Task RunAsync(Effort effort)
    {
        Scenario wideband = Scenario.Unicast with { Trace = Scenario.Unicast.Trace with { Subbands = 137 } };
        using MarkdownTable table = new("Frame", "Server", "Frames", "Allocated a frame, kB", "Collections", "Gen-2 collections", "Paused, ms");
        foreach (Scenario scenario in (Scenario[])[Scenario.Unicast, Scenario.Massive, wideband])
        {
            foreach (ServerKind kind in Enum.GetValues<ServerKind>())
            {
                await using ServerProcess server = await ServerProcess.StartAsync(kind);
                await using FrameStream stream = new(server, scenario);
                await stream.SaturateAsync(effort.Seconds(2));

                HeapState before = await server.ReadHeapAsync();
                int frames = await stream.SaturateAsync(effort.Seconds(scenario == wideband ? 10 : 5));
                HeapState after = await server.ReadHeapAsync();
                table.Row(
                    scenario.Label(),
                    kind.ToString(),
                    $"{frames:N0}",
                    Kilobytes((double)(after.AllocatedBytes - before.AllocatedBytes) / frames),
                    $"{after.Collections - before.Collections:N0}",
                    $"{after.Gen2Collections - before.Gen2Collections:N0}",
                    $"{(after.Paused - before.Paused).TotalMilliseconds:N1}");
            }
        }
    }
}
