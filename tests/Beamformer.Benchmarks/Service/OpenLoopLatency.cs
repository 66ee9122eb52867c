using System.Diagnostics;
using Beamformer.Simulation;
using HdrHistogram;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>Frames leave on a fixed schedule, and each one's latency counts from when it was due, so a stall is charged to every frame behind it.</summary>
internal static class OpenLoopLatency
{
    private const int BudgetUs = 1000;
    private const int WarmUpRate = 4000;

    /// <summary>A median this long means that the queue only grows, so higher rates are not tried.</summary>
    private const int OverloadedUs = 50_000;

    private static readonly int[] Rates = [1000, 2000, 4000, 6000, 8000, 12000, 16000];

    public static async Task RunAsync(Effort effort)
    {
        Pinning.RequireTwoProcessors();

        // The client has the other processor. On a shared one, each side's threads wait behind the other's.
        await using ServerProcess server = await ServerProcess.StartAsync(ServerKind.Beamformer, processors: 1);
        await using ServerProcess echo = await ServerProcess.StartAsync(ServerKind.Echo, processors: 1);
        await Pinning.OnProcessorAsync(1, () => SweepAsync(server, echo, effort));
    }

    private static async Task SweepAsync(ServerProcess server, ServerProcess echo, Effort effort)
    {
        await using FrameStream solved = new(server, Scenario.Unicast), echoed = new(echo, Scenario.Unicast);
        foreach (FrameStream stream in (FrameStream[])[solved, echoed])
        {
            // With one processor, the runtime waits ten times as long before it optimises hot code.
            await MeasureAsync(stream, WarmUpRate, effort.Count(10 * WarmUpRate));
        }

        int highest = 0, echoHighest = 0, serverHighest = 0;
        using (MarkdownTable table = new("Frames/s", "p50, µs", "p99, µs", "p99.9, µs", "Within 1 ms", "Echo p50, µs", "Echo p99, µs", "Echo p99.9, µs", "Echo within 1 ms", "p99 ratio", "Within 1 ms in the server"))
        {
            foreach (int rate in Rates)
            {
                (LongHistogram ours, double inServer) = await MeasureAsync(solved, rate, effort.Count(5 * rate));
                (LongHistogram theirs, _) = await MeasureAsync(echoed, rate, effort.Count(5 * rate));
                table.Row([$"{rate:N0}", .. Cells(ours), .. Cells(theirs), Ratio(ours.GetValueAtPercentile(99), theirs.GetValueAtPercentile(99)), $"{inServer:P2}"]);

                // A backlog in front of the server is not in its own times, so an overloaded rate does not count.
                serverHighest = inServer >= 0.99 && ours.GetValueAtPercentile(50) <= BudgetUs ? rate : serverHighest;
                highest = WithinBudget(ours) >= 0.99 ? rate : highest;
                echoHighest = WithinBudget(theirs) >= 0.99 ? rate : echoHighest;
                if (Math.Min(ours.GetValueAtPercentile(50), theirs.GetValueAtPercentile(50)) > OverloadedUs || ours.GetValueAtPercentile(50) > 10 * OverloadedUs)
                {
                    break;
                }
            }
        }

        Console.WriteLine($"Highest rate tried with 99 % of frames within 1 ms, {Scenario.Unicast.Label()}: {Rate(highest)}; for the echo, {Rate(echoHighest)}; from arrival to result in the server, {Rate(serverHighest)}.");
    }

    private static string Rate(int rate) => rate == 0 ? "none" : $"{rate:N0} frames/s";

    private static double WithinBudget(LongHistogram latencies) =>
        (double)latencies.RecordedValues().Where(step => step.ValueIteratedTo <= BudgetUs).Sum(step => step.CountAddedInThisIterationStep) / latencies.TotalCount;

    private static string[] Cells(LongHistogram latencies) =>
        [.. ((double[])[50, 99, 99.9]).Select(percentile => $"{latencies.GetValueAtPercentile(percentile):N0}"), $"{WithinBudget(latencies):P2}"];

    private static async Task<(LongHistogram Latencies, double WithinBudgetInServer)> MeasureAsync(FrameStream stream, int rate, int frames)
    {
        LongHistogram latencies = new(highestTrackableValue: 600_000_000, numberOfSignificantValueDigits: 3);
        long first = Stopwatch.GetTimestamp() + (Stopwatch.Frequency / 100);
        long Due(int frame) => first + (frame * Stopwatch.Frequency / rate);

        void Send()
        {
            for (int frame = 0; frame < frames; frame++)
            {
                FineSleep.Until(Due(frame));
                stream.SendAsync().GetAwaiter().GetResult();
            }
        }

        Task sender = Task.Factory.StartNew(Send, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        int within = 0;
        for (int frame = 0; frame < frames; frame++)
        {
            V1.Timing timing = (await stream.ReceiveAsync()).Timing;
            within += timing.QueueUs + timing.SolveUs <= BudgetUs ? 1 : 0;
            latencies.RecordValue((long)Stopwatch.GetElapsedTime(Due(frame)).TotalMicroseconds);
        }

        await sender;
        return (latencies, (double)within / frames);
    }
}
