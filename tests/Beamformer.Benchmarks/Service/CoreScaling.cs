using System.Diagnostics;
using Beamformer.Simulation;
using MathNet.Numerics.Statistics;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>Throughput of a server with two processors against one with one, for each way in which work can be split.</summary>
internal static class CoreScaling
{
    private const int Rounds = 3;

    /// <summary>Solved cold, these are small frames with long solves, so the client takes little of the processors that it shares.</summary>
    private static readonly Scenario Heavy = Scenario.PerAntenna;

    public static async Task RunAsync(Effort effort)
    {
        if (Environment.ProcessorCount < 2)
        {
            throw new IOException("This benchmark needs two processors.");
        }

        await using ServerProcess one = await ServerProcess.StartAsync(ServerKind.Beamformer, processors: 1);
        await using ServerProcess two = await ServerProcess.StartAsync(ServerKind.Beamformer, processors: 2);
        TimeSpan round = effort.Seconds(1.5);
        (string Name, Func<int, Task<double>> Rate)[] workloads =
        [
            ("32 subbands of one cell", cores => ServeAsync(cores == 1 ? one : two, round, streams: 1, cells: 1, subbands: 32)),
            ("8 cells on one stream", cores => ServeAsync(cores == 1 ? one : two, round, streams: 1, cells: 8, subbands: 1)),
            ("8 streams", cores => ServeAsync(cores == 1 ? one : two, round, streams: 8, cells: 1, subbands: 1)),
            ("The library alone, a thread each", cores => SolveAsync(cores, round)),
        ];
        using MarkdownTable table = new("Work", "One core, solves/s", "Two cores, solves/s", "Ratio");
        foreach ((string name, Func<int, Task<double>> rate) in workloads)
        {
            List<double> single = [], dual = [];
            for (int turn = 0; turn <= Rounds; turn++)
            {
                single.Add(await rate(1));
                dual.Add(await rate(2));
            }

            // The first turn only warms up.
            (double slow, double fast) = (single.Skip(1).Median(), dual.Skip(1).Median());
            table.Row(name, $"{slow:N0}", $"{fast:N0}", Ratio(fast, slow));
        }
    }

    private static async Task<double> ServeAsync(ServerProcess server, TimeSpan duration, int streams, int cells, int subbands)
    {
        Scenario scenario = Heavy with { Trace = Heavy.Trace with { Subbands = subbands } };
        FrameStream[] open = [.. Enumerable.Range(0, streams).Select(_ => new FrameStream(server, scenario, cold: true))];
        double rate = await PerSecondAsync(open.Select(stream => stream.SaturateAsync(duration, inFlight: cells, cells)));
        await Task.WhenAll(open.Select(stream => stream.DisposeAsync().AsTask()));
        return subbands * rate;
    }

    /// <summary>What the machine itself gives for a second thread: less than twice, where the two share a physical core.</summary>
    private static Task<double> SolveAsync(int threads, TimeSpan duration)
    {
        SolverRun[] runs = [.. Enumerable.Range(0, threads).Select(_ => new SolverRun(Heavy))];
        return PerSecondAsync(runs.Select(run => Task.Run(() => run.Time(duration, cold: true).Count)));
    }

    private static async Task<double> PerSecondAsync(IEnumerable<Task<int>> unstarted)
    {
        long begin = Stopwatch.GetTimestamp();
        int[] counts = await Task.WhenAll(unstarted);
        return counts.Sum() / Stopwatch.GetElapsedTime(begin).TotalSeconds;
    }
}
