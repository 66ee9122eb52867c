using Beamformer.Cli;
using Beamformer.Simulation;
using Beamformer.V1;
using Grpc.Core;
using MathNet.Numerics.Statistics;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>The first solve of a server that has just become ready, against cold solves of the same frame afterwards.</summary>
internal static class FirstFrame
{
    private const int LaterFrames = 100;
    private const int PausedFrames = 5;

    private static readonly TimeSpan Pause = TimeSpan.FromMilliseconds(100);

    public static async Task RunAsync(Effort effort)
    {
        using MarkdownTable table = new("Frame", "First solve, µs", "Later cold solve, µs", "Ratio", "Worst start's ratio", "Later, after a pause, µs");
        foreach (Scenario scenario in (Scenario[])[Scenario.Unicast, Scenario.Multicast, Scenario.Massive, Scenario.PerAntenna, Scenario.Satellite])
        {
            Frame frame = scenario.Frames().First();
            frame.Options = new SolverOptions { ColdStart = true };
            List<(double First, double Later, double Paused)> starts = [];
            while (starts.Count < effort.Count(5))
            {
                starts.Add(await StartAndSolveAsync(frame));
            }

            (double first, double later) = (starts.Select(start => start.First).Median(), starts.Select(start => start.Later).Median());
            table.Row(scenario.Label(), Us(first), Us(later), Ratio(first, later), Ratio(starts.Max(start => start.First / start.Later), 1), Us(starts.Select(start => start.Paused).Median()));
        }
    }

    private static async Task<(double First, double Later, double Paused)> StartAndSolveAsync(Frame frame)
    {
        await using ServerProcess server = await ServerProcess.StartAsync(ServerKind.Beamformer);
        using AsyncDuplexStreamingCall<Frame, FrameResult> call = server.OpenStream();
        List<double> solves = [];
        while (solves.Count <= LaterFrames)
        {
            solves.Add((await call.ExchangeAsync(frame)).Timing.SolveUs);
        }

        // The first frame also finds the processor's caches cold. These show how much of its time that is.
        List<double> paused = [];
        while (paused.Count < PausedFrames)
        {
            await Task.Delay(Pause);
            paused.Add((await call.ExchangeAsync(frame)).Timing.SolveUs);
        }

        return (solves[0], solves.Skip(1).Median(), paused.Median());
    }
}
