using Beamformer.Simulation;
using MathNet.Numerics.Statistics;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>Throughput of a server with two processors against one with one, for each way in which work can be split.</summary>
internal static class CoreScaling
{
    private const int Rounds = 6;

    /// <summary>The runtime's default is 70.</summary>
    private const int ClientSpins = 8;

    /// <summary>Solved cold, these are small frames with long solves, so the client takes little of the processors that it shares.</summary>
    private static readonly Scenario Heavy = new("crowd", new TraceSettings { Antennas = 8, Users = 40, Groups = 1 }) { TotalPower = 1 };

    public static async Task RunAsync(Effort effort)
    {
        Pinning.RequireTwoProcessors();

        // The client's idle pool threads would spin on the cores under test. This is read at the pool's first use, and the servers do not inherit it.
        AppContext.SetData("System.Threading.ThreadPool.UnfairSemaphoreSpinLimit", ClientSpins);

        // A virtual machine's processors can differ in speed, so the rounds with one processor take each in turn.
        await using ServerProcess first = await ServerProcess.StartAsync(ServerKind.Beamformer, processors: 1);
        await using ServerProcess second = await ServerProcess.StartAsync(ServerKind.Beamformer, processors: 1, firstProcessor: 1);
        int turn = 0;
        await using ServerProcess two = await ServerProcess.StartAsync(ServerKind.Beamformer, processors: 2);
        ServerProcess With(int cores) => cores == 2 ? two : turn % 2 == 0 ? first : second;
        TimeSpan round = effort.Seconds(1);
        (string Name, Func<int, Task<double>> Rate)[] workloads =
        [
            ("32 subbands of one cell", cores => ServeAsync(With(cores), round, streams: 1, cells: 1, subbands: 32)),
            ("8 cells on one stream", cores => ServeAsync(With(cores), round, streams: 1, cells: 8, subbands: 1)),
            ("8 streams", cores => ServeAsync(With(cores), round, streams: 8, cells: 1, subbands: 1)),
            ("The library alone, a thread each", cores => SolveAsync(cores, round)),
        ];
        using MarkdownTable table = new("Work", "Two cores, solves/s", "One core, with the client on it", "Ratio", "One core, with the client elsewhere", "Ratio");
        foreach ((string name, Func<int, Task<double>> rate) in workloads)
        {
            List<double> shared = [], single = [], dual = [];
            for (turn = 0; turn < Rounds + 2; turn++)
            {
                shared.Add(await Pinning.OnProcessorAsync(turn % 2, () => rate(1)));
                single.Add(await rate(1));
                dual.Add(await rate(2));
            }

            // The first two turns only warm up.
            (double crowded, double slow, double fast) = (shared.Skip(2).Mean(), single.Skip(2).Mean(), dual.Skip(2).Mean());
            table.Row(name, $"{fast:N0}", $"{crowded:N0}", Ratio(fast, crowded), $"{slow:N0}", Ratio(fast, slow));
        }
    }

    private static async Task<double> ServeAsync(ServerProcess server, TimeSpan duration, int streams, int cells, int subbands)
    {
        Scenario scenario = Heavy with { Trace = Heavy.Trace with { Subbands = subbands } };
        FrameStream[] open = [.. Enumerable.Range(0, streams).Select(_ => new FrameStream(server, scenario, cold: true))];
        double rate = await Sampler.PerSecondAsync(open.Select(stream => stream.SaturateAsync(duration, inFlight: cells, cells)));
        await Task.WhenAll(open.Select(stream => stream.DisposeAsync().AsTask()));
        return subbands * rate;
    }

    /// <summary>What the machine itself gives for a second thread: less than twice, where the two share a physical core.</summary>
    private static Task<double> SolveAsync(int threads, TimeSpan duration)
    {
        SolverRun[] runs = [.. Enumerable.Range(0, threads).Select(_ => new SolverRun(Heavy))];
        return Sampler.PerSecondAsync(runs.Select(run => Task.Run(() => run.Time(duration, cold: true).Count)));
    }
}
