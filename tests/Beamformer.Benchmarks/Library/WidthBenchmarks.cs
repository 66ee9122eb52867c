using System.Runtime.Intrinsics;
using BenchmarkDotNet.Attributes;

namespace Beamformer.Benchmarks;

/// <summary>A class whose benchmarks run at each vector width that the processor accelerates.</summary>
public abstract class WidthBenchmarks
{
    /// <summary>Narrowest first.</summary>
    public static int[] Widths => Vector512.IsHardwareAccelerated ? [128, 256, 512] : Vector256.IsHardwareAccelerated ? [128, 256] : [128];

    [ParamsSource(nameof(Widths))]
    public int Bits { get; set; }
}
