using Beamformer.Simulation;
using MathNet.Numerics.Statistics;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>How time and memory grow from 100 antennas to 1,000, with 3 groups of 10 users.</summary>
internal static class Growth
{
    private const int Cells = 200;

    public static async Task RunAsync(Effort effort)
    {
        using MarkdownTable table = new("Problem", "Warm p50, µs", "Cold p50, µs", "Solver's memory, kB", "A cell in the server, kB", "Allocated by a warm solve, bytes");
        foreach (bool perAntenna in (bool[])[false, true])
        {
            double[][] sizes = [await MeasureAsync(100), await MeasureAsync(1000)];
            table.Row(["ten times the antennas", .. sizes[1].Zip(sizes[0], Ratio), ""]);

            async Task<double[]> MeasureAsync(int antennas)
            {
                // The same total for either size, so that the antenna limits bind alike.
                Scenario scenario = (perAntenna ? Scenario.PerAntenna with { AntennaPower = 10.0 / antennas } : Scenario.Multicast) with
                {
                    Trace = Scenario.Multicast.Trace with { Antennas = antennas },
                };
                SolverRun run = new(scenario);
                long memory = Allocated(run);
                run.Time(effort.Seconds(1), cold: false);
                double warm = run.Time(effort.Seconds(2), cold: false).Median();
                double cold = run.Time(effort.Seconds(2), cold: true).Median();
                long steady = Allocated(run);
                double cell = await CellBytesAsync(scenario);
                table.Row(scenario.Label(), Us(warm), Us(cold), Kilobytes(memory), Kilobytes(cell), $"{(double)steady / run.Frames:N1}");
                return [warm, cold, memory, cell];
            }
        }
    }

    /// <summary>Over one pass of the frames. A new solver allocates its scratch in the first pass, and keeps it.</summary>
    private static long Allocated(SolverRun run)
    {
        long before = GC.GetAllocatedBytesForCurrentThread();
        run.Solve(run.Frames, cold: false);
        return GC.GetAllocatedBytesForCurrentThread() - before;
    }

    /// <summary>The growth of the server's live heap for each further cell on an open stream.</summary>
    private static async Task<double> CellBytesAsync(Scenario scenario)
    {
        await using ServerProcess server = await ServerProcess.StartAsync(ServerKind.Beamformer);
        await using FrameStream stream = new(server, scenario);

        // Busy first, so that every worker's scratch and the transport's buffers are already there.
        await stream.SaturateAsync(TimeSpan.FromSeconds(0.5), inFlight: 8, cells: 8);
        HeapState before = await server.ReadHeapAsync(collectFirst: true);
        for (int frame = 0; frame < 2 * Cells; frame++)
        {
            await stream.ExchangeAsync($"further {frame / 2}");
        }

        return (double)((await server.ReadHeapAsync(collectFirst: true)).LiveBytes - before.LiveBytes) / Cells;
    }
}
