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

    public static async Task RunAsync(Effort effort)
    {
        using MarkdownTable table = new("Frame", "First solve, µs", "Later cold solve, µs", "Ratio", "Worst start's ratio");
        foreach (Scenario scenario in (Scenario[])[Scenario.Unicast, Scenario.Multicast, Scenario.Massive, Scenario.PerAntenna, Scenario.Satellite])
        {
            Frame frame = scenario.Frames().First();
            frame.Options = new SolverOptions { ColdStart = true };
            List<(double First, double Later)> starts = [];
            while (starts.Count < effort.Count(3))
            {
                starts.Add(await StartAndSolveAsync(frame));
            }

            (double first, double later) = (starts.Select(start => start.First).Median(), starts.Select(start => start.Later).Median());
            table.Row(scenario.Label(), Us(first), Us(later), Ratio(first, later), Ratio(starts.Max(start => start.First / start.Later), 1));
        }
    }

    private static async Task<(double First, double Later)> StartAndSolveAsync(Frame frame)
    {
        await using ServerProcess server = await ServerProcess.StartAsync(ServerKind.Beamformer);
        using AsyncDuplexStreamingCall<Frame, FrameResult> call = server.OpenStream();
        List<double> solves = [];
        while (solves.Count <= LaterFrames)
        {
            solves.Add((await call.ExchangeAsync(frame)).Timing.SolveUs);
        }

        return (solves[0], solves.Skip(1).Median());
    }
}
