using Beamformer.Precoding;
using Beamformer.Simulation;
using MathNet.Numerics.Statistics;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>Warm sum-rate frames, with and without rate splitting: their time beside NumPy's RZF, and their loss to cold solves.</summary>
internal static class RatePeers
{
    public static Task RunAsync(Effort effort)
    {
        Scenario scenario = Scenario.Unicast;
        double[] weights = [.. Enumerable.Range(0, scenario.Trace.Users).Select(user => 0.5 + (0.1 * user))];
        using PythonPeer python = new();
        using MarkdownTable table = new("Objective", "Warm, µs", "Cold, µs", "NumPy RZF, µs", "Warm ÷ NumPy", "Mean loss, %", "Worst loss, %");
        foreach (bool splits in new[] { false, true })
        {
            SolverRun NewRun() => new(scenario, frames: 200) { SumRate = (weights, splits) };
            SolverRun run = NewRun();
            run.Time(effort.Seconds(0.5), cold: false);
            List<double> warm = [], cold = [], numpy = [];

            // Short turns, so that a change in the machine's speed reaches all alike.
            for (int turn = 0; turn < effort.Count(50); turn++)
            {
                cold.AddRange(run.Time(TimeSpan.FromMilliseconds(20), cold: true));
                warm.AddRange(run.Time(TimeSpan.FromMilliseconds(20), cold: false));
                numpy.Add(python.Solve("rzf", new PeerProblem(run.Solve(cold: false)), scenario.Trace.Users / scenario.TotalPower).Microseconds);
            }

            double[] losses = [.. Objectives(NewRun(), cold: false).Zip(Objectives(NewRun(), cold: true), (tracked, converged) => 100 * (1 - (tracked / converged)))];
            table.Row(
                $"{scenario.Label()}, sum rate{(splits ? " with rate splitting" : "")}",
                Us(warm.Median()), Us(cold.Median()), Us(numpy.Median()), Ratio(warm.Median(), numpy.Median()), $"{losses.Mean():F3}", $"{losses.Max():F3}");
        }

        return Task.CompletedTask;
    }

    private static IEnumerable<double> Objectives(SolverRun run, bool cold)
    {
        for (int frame = 0; frame < run.Frames; frame++)
        {
            run.Solve(cold);
            yield return run.Result.Status == PrecodingStatus.Solved ? run.Result.Objective : throw new InvalidOperationException($"Frame {frame} ended {run.Result.Status}.");
        }
    }
}
