using System.Diagnostics;
using Beamformer.Simulation;
using Beamformer.V1;
using Grpc.Core;

namespace Beamformer.Cli;

/// <summary>The same frames solved three ways; the lists run in step.</summary>
internal sealed record Comparison(IReadOnlyList<Outcome> Warm, IReadOnlyList<Outcome> Cold, IReadOnlyList<Outcome> Rzf)
{
    /// <summary>Frames are drawn about this many entries ahead, so that drawing does not idle the server between every two.</summary>
    private const int BatchEntries = 100_000;

    /// <summary>Frames that are sent first and not counted. They compile the path, and give the warm start something to start from.</summary>
    public static int WarmUpFrames(int frames) => Math.Clamp(frames / 10, 1, 100);

    /// <summary>Sends one frame at a time, with each way as a cell of its own on one stream.</summary>
    public static async Task<Comparison> RunAsync(
        PrecodingService.PrecodingServiceClient client, Scenario scenario, int frames, uint budgetUs, ProgressLine progress, CancellationToken cancellation)
    {
        (string Cell, SolverOptions Options, List<Outcome> Outcomes)[] ways =
        [
            ("warm", new SolverOptions { TimeBudgetUs = budgetUs }, []),
            ("cold", new SolverOptions { TimeBudgetUs = budgetUs, ColdStart = true }, []),
            ("rzf", new SolverOptions { TimeBudgetUs = budgetUs, Algorithm = Algorithm.Rzf }, []),
        ];
        int warmUp = WarmUpFrames(frames);
        int batch = Math.Clamp(BatchEntries / (scenario.Trace.Antennas * scenario.Trace.Users * scenario.Trace.Subbands), 1, 100);
        using AsyncDuplexStreamingCall<Frame, FrameResult> call = client.StreamFrames(cancellationToken: cancellation);
        foreach ((int index, Frame frame) in scenario.Frames().Take(warmUp + frames).Chunk(batch).SelectMany(drawn => drawn).Index())
        {
            for (int turn = 0; turn < ways.Length; turn++)
            {
                // The order rotates, so that no way always finds the caches warm.
                (frame.CellId, frame.Options, List<Outcome> outcomes) = ways[(index + turn) % ways.Length];
                long sent = Stopwatch.GetTimestamp();
                FrameResult result = await call.ExchangeAsync(frame);
                TimeSpan roundTrip = Stopwatch.GetElapsedTime(sent);
                if (index >= warmUp)
                {
                    outcomes.Add(Outcome.Of(result, roundTrip));
                }
            }

            progress.Report(Math.Max(0, index + 1 - warmUp));
        }

        await call.RequestStream.CompleteAsync();
        await call.ResponseStream.MoveNext(cancellation);
        return new Comparison(ways[0].Outcomes, ways[1].Outcomes, ways[2].Outcomes);
    }
}
