using Beamformer.Numerics;
using Beamformer.Precoding;
using Beamformer.Simulation;
using BenchmarkDotNet.Attributes;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>Whole solves of every scenario. One invocation is one lap, so every width is timed on the same frames.</summary>
public class SolveBenchmarks : WidthBenchmarks
{
    private const int Frames = 21;
    private const int SolvesInLap = 2 * (Frames - 1);

    private SolverRun? _run;

    public static IEnumerable<string> Names => Scenario.All.Select(scenario => scenario.Name);

    [ParamsSource(nameof(Names))]
    public string Name { get; set; } = "";

    [GlobalSetup]
    public void Prepare() =>
        _run = new SolverRun(Scenario.All.Single(scenario => scenario.Name == Name), Frames) { Solver = new PrecodingSolver(Kernels.For((VectorWidth)Bits)) };

    [Benchmark(OperationsPerInvoke = SolvesInLap)]
    public void Warm() => _run!.Solve(SolvesInLap, cold: false);

    [Benchmark(OperationsPerInvoke = SolvesInLap)]
    public void Cold() => _run!.Solve(SolvesInLap, cold: true);

    internal static Task RunAsync(Effort effort)
    {
        ShortJob job = ShortJob.Run<SolveBenchmarks>(effort, unroll: 1);
        using MarkdownTable table = new(["Solve", .. Widths.Select(bits => $"{bits} bits, µs"), "Narrowest ÷ widest"]);
        foreach (Scenario scenario in Scenario.All)
        {
            foreach (string method in (string[])[nameof(Warm), nameof(Cold)])
            {
                double[] times = [.. Widths.Select(bits => job.Microseconds(method, bits, scenario.Name))];
                table.Row([$"{method}, {scenario.Label()}", .. times.Select(Us), Ratio(times[0], times[^1])]);
            }
        }

        return Task.CompletedTask;
    }
}
