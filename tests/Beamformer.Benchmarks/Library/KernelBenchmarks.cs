using Beamformer.Numerics;
using Beamformer.Simulation;
using BenchmarkDotNet.Attributes;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>The kernels that do most of a solve's arithmetic, at the sizes that a scenario gives them.</summary>
public class KernelBenchmarks : WidthBenchmarks
{
    private static readonly Scenario[] Scenarios = [Scenario.Unicast, Scenario.Multicast, Scenario.Massive];

    private readonly SplitMatrix _channel = new(), _adjoint = new(), _gram = new(), _signals = new(), _result = new(), _scratch = new();
    private Kernels _kernels = Kernels.Widest;

    public static IEnumerable<string> Names => Scenarios.Select(scenario => scenario.Name);

    [ParamsSource(nameof(Names))]
    public string Name { get; set; } = "";

    [GlobalSetup]
    public void Prepare()
    {
        TraceSettings trace = Scenarios.Single(scenario => scenario.Name == Name).Trace;
        _kernels = Kernels.For((VectorWidth)Bits);
        _channel.CopyFrom(new ChannelTrace(trace).Next().ToMatrix());
        _signals.CopyFrom(_channel.ToMatrix().SubMatrix(0, trace.Users, 0, Beams(trace)));
        _kernels.Adjoint(_channel, _adjoint);
        _kernels.MultiplyHermitian(_channel, _adjoint, _gram);
    }

    [Benchmark]
    public void Gram() => _kernels.MultiplyHermitian(_channel, _adjoint, _result);

    [Benchmark]
    public bool Inverse()
    {
        _result.CopyFrom(_gram);
        return _kernels.TryInvert(_result, _scratch);
    }

    [Benchmark]
    public void Step() => _kernels.Multiply(_gram, _signals, _result);

    [Benchmark]
    public void Weights() => _kernels.Multiply(_adjoint, _signals, _result);

    internal static Task RunAsync(Effort effort)
    {
        ShortJob peaks = ShortJob.Run<PeakBenchmarks>(effort, unroll: 1);
        ShortJob kernels = ShortJob.Run<KernelBenchmarks>(effort, unroll: 16);
        double Peak(int bits) => FmaPeak.Flops(bits) / peaks.BestMicroseconds(nameof(PeakBenchmarks.Peak), bits) / 1000;

        using MarkdownTable table = new(["Kernel", $"{Widths[^1]} bits, µs", .. Widths.Select(bits => $"{bits} bits, GFLOP/s")]);
        table.Row(["FMA peak", "", .. Widths.Select(bits => $"{Peak(bits):F1}")]);
        foreach (Scenario scenario in Scenarios)
        {
            (double antennas, double users, double beams) = (scenario.Trace.Antennas, scenario.Trace.Users, Beams(scenario.Trace));
            (string Method, double Products)[] counts =
            [
                (nameof(Gram), users * (users + 1) / 2 * antennas),
                (nameof(Inverse), users * users * users),
                (nameof(Step), users * users * beams),
                (nameof(Weights), antennas * users * beams),
            ];
            foreach ((string method, double products) in counts)
            {
                double Time(int bits) => kernels.Microseconds(method, bits, scenario.Name);
                double Rate(int bits) => 8 * products / Time(bits) / 1000;
                table.Row([$"{method}, {scenario.Label()}", Us(Time(Widths[^1])), .. Widths.Select(bits => $"{Rate(bits):F1} ({Rate(bits) / Peak(bits):P0})")]);
            }
        }

        return Task.CompletedTask;
    }

    private static int Beams(TraceSettings trace) => trace.Groups == 0 ? trace.Users : trace.Groups;
}
