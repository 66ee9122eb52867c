using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Loggers;
using BenchmarkDotNet.Mathematics;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

namespace Beamformer.Benchmarks;

/// <summary>Runs a BenchmarkDotNet class in this process, and so with the server's runtime settings.</summary>
internal sealed class ShortJob
{
    private readonly Summary _summary;

    private ShortJob(Summary summary) => _summary = summary;

    public static ShortJob Run<TBenchmarks>(Effort effort, int unroll)
    {
        Job job = Job.Default
            .WithToolchain(InProcessEmitToolchain.Instance)
            .WithIterationTime(TimeInterval.FromMilliseconds(effort.Seconds(0.05).TotalMilliseconds))
            .WithWarmupCount(effort.Count(2))
            .WithIterationCount(effort.Count(7))
            .WithUnrollFactor(unroll)
            .WithEvaluateOverhead(false);
        DirectoryInfo artifacts = Directory.CreateTempSubdirectory("beamformer-benchmarks-");
        try
        {
            AccumulationLogger log = new();
            Summary summary = BenchmarkRunner.Run<TBenchmarks>(ManualConfig.CreateEmpty()
                .AddJob(job)
                .AddLogger(log)
                .WithArtifactsPath(artifacts.FullName)
                .WithOptions(ConfigOptions.DisableLogFile));
            return summary.Reports.Length > 0 && summary.Reports.All(report => report.Success) ? new ShortJob(summary) : throw new IOException(log.GetLog());
        }
        finally
        {
            artifacts.Delete(recursive: true);
        }
    }

    /// <summary>The median over the iterations of one call's mean time, for the case with these parameter values.</summary>
    public double Microseconds(string method, params object[] values) => Nanoseconds(method, values).Median / 1000;

    /// <summary>The same for the fastest iteration.</summary>
    public double BestMicroseconds(string method, params object[] values) => Nanoseconds(method, values).Min / 1000;

    private Statistics Nanoseconds(string method, object[] values) => _summary.Reports
        .Single(report => report.BenchmarkCase.Descriptor.WorkloadMethod.Name == method
            && report.BenchmarkCase.Parameters.Items.All(parameter => values.Contains(parameter.Value)))
        .ResultStatistics!;
}
