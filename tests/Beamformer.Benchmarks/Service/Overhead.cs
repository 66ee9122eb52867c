using Beamformer.Simulation;
using MathNet.Numerics.Statistics;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>What the service adds to a solve, against what gRPC alone costs for messages of the same sizes.</summary>
internal static class Overhead
{
    /// <summary>The servers take turns in short blocks: both see the same machine, and neither runs beside the other's spinning threads.</summary>
    private const int Block = 100;

    private const int Settling = 5;

    public static async Task RunAsync(Effort effort)
    {
        await using ServerProcess server = await ServerProcess.StartAsync(ServerKind.Beamformer);
        await using ServerProcess echo = await ServerProcess.StartAsync(ServerKind.Echo);
        using MarkdownTable table = new("Frame", "Round trip p50, µs", "Less solve p50, µs", "Echo p50, µs", "Ratio", "Less solve p99, µs", "Echo p99, µs", "Ratio");
        foreach (Scenario scenario in (Scenario[])[Scenario.Unicast, Scenario.Multicast, Scenario.Massive])
        {
            await using FrameStream solved = new(server, scenario), echoed = new(echo, scenario);
            await solved.SaturateAsync(effort.Seconds(2));
            await echoed.SaturateAsync(effort.Seconds(2));

            List<(double RoundTripUs, double SolveUs)> ours = [], theirs = [];
            for (int block = 0; block < effort.Count(100); block++)
            {
                await SampleAsync(solved, ours);
                await SampleAsync(echoed, theirs);
            }

            double[] added = [.. ours.Select(sample => sample.RoundTripUs - sample.SolveUs)];
            double[] bare = [.. theirs.Select(sample => sample.RoundTripUs)];
            table.Row(
                scenario.Label(),
                Us(ours.Select(sample => sample.RoundTripUs).Median()),
                Us(added.Median()), Us(bare.Median()), Ratio(added.Median(), bare.Median()),
                Us(added.P99()), Us(bare.P99()), Ratio(added.P99(), bare.P99()));
        }
    }

    private static async Task SampleAsync(FrameStream stream, List<(double, double)> samples)
    {
        for (int frame = -Settling; frame < Block; frame++)
        {
            (double, double) sample = await stream.ExchangeAsync();
            if (frame >= 0)
            {
                samples.Add(sample);
            }
        }
    }
}
