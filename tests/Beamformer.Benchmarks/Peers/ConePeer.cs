using System.Diagnostics;
using System.Numerics;
using Beamformer.Simulation;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Statistics;
using static Beamformer.Benchmarks.Figures;

namespace Beamformer.Benchmarks;

/// <summary>Cold solves beside the usual way to this optimum: successive convex approximation on a general cone solver.</summary>
internal static class ConePeer
{
    public static Task RunAsync(Effort effort)
    {
        Scenario scenario = Scenario.Multicast with { Trace = Scenario.Multicast.Trace with { Correlation = 0 } };
        double target = Math.Pow(10, scenario.SinrTargetDb!.Value / 10);
        int frames = effort.Count(20);
        SolverRun run = new(scenario, frames);
        using PythonPeer python = new();
        List<(double Microseconds, int Iterations, double Power)> ours = [], theirs = [];
        for (int frame = 0; frame < frames; frame++)
        {
            // Whole laps come back to the same frame, and refill the caches that the peer has emptied.
            run.Solve((frame == 0 ? 100 : 1) * 2 * (frames - 1), cold: true);

            long begin = Stopwatch.GetTimestamp();
            ChannelFrame solved = run.Solve(cold: true);
            double microseconds = Stopwatch.GetElapsedTime(begin).TotalMicroseconds;
            PeerProblem problem = new(solved);
            ours.Add((microseconds, run.Result.Iterations, problem.PowerToMeet(run.Result.Weights.ToMatrix(), target)));

            (double peerMicroseconds, int iterations, Matrix<Complex> weights) = python.Solve("sca", problem, target);
            theirs.Add((peerMicroseconds, iterations, problem.PowerToMeet(weights, target)));
        }

        double ourTime = ours.Select(solve => solve.Microseconds).Median();
        using MarkdownTable table = new($"{scenario.Label()}, {frames} frames", "p50, µs", "Ratio", "Iterations, p50", "Mean power", "Over SCA, mean dB", "Over SCA, worst dB");
        foreach ((string name, List<(double Microseconds, int Iterations, double Power)> solves) in new[] { ("Beamformer, cold", ours), ("SCA on cvxopt", theirs) })
        {
            double time = solves.Select(solve => solve.Microseconds).Median();
            double[] excessDb = [.. solves.Zip(theirs, (solve, peer) => 10 * Math.Log10(solve.Power / peer.Power))];
            table.Row(
                name, Us(time), Ratio(time, ourTime), $"{solves.Select(solve => (double)solve.Iterations).Median():F0}",
                $"{solves.Average(solve => solve.Power):F3}", $"{excessDb.Average():F3}", $"{excessDb.Max():F3}");
        }

        return Task.CompletedTask;
    }
}
