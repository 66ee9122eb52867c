using BenchmarkDotNet.Attributes;

namespace Beamformer.Benchmarks;

public class PeakBenchmarks : WidthBenchmarks
{
    [Benchmark]
    public double Peak() => FmaPeak.Run(Bits);
}
