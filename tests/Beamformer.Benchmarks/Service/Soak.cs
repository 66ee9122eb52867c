using System.Diagnostics;
using Beamformer.Simulation;
using Beamformer.V1;
using Grpc.Core;

namespace Beamformer.Benchmarks;

/// <summary>
/// A million mixed frames, over one stream that lasts, others that come and go, and beside one that idles throughout. It fails if a frame
/// is lost, repeated, out of order or wrongly refused, or if the server's live heap grows.
/// </summary>
internal static class Soak
{
    private const int Frames = 1_000_000, Rounds = 10, InFlight = 32;

    // More than the server keeps, so that warm state is at its cap before the first reading.
    private const int FirstCells = 17_000;

    // The pool of buffers and each worker's scratch grow to the largest burst so far.
    private const long MostGrowthBytes = 16_000_000;

    // No round starts after this, which is within the deadline of the streams.
    private static readonly TimeSpan TimeLimit = TimeSpan.FromSeconds(155);

    public static async Task RunAsync(Effort effort)
    {
        await using ServerProcess server = await ServerProcess.StartAsync(ServerKind.Beamformer);
        Stopwatch elapsed = Stopwatch.StartNew();
        await using FrameStream idle = new(server, Scenario.Unicast);
        await idle.ExchangeAsync();
        using AsyncDuplexStreamingCall<Frame, FrameResult> lasting = server.OpenStream();
        (SoakMix lastingMix, SoakMix passingMix) = (new(), new());
        await PlayAsync(lasting, lastingMix, FirstCells, ofNewCells: true);

        int half = effort.Count(Frames) / Rounds / 2;
        List<long> live = [];
        using (MarkdownTable table = new("Frames answered", "Seconds", "Live heap, MB", "Gen-2 collections"))
        {
            while (live.Count < Rounds && elapsed.Elapsed < TimeLimit)
            {
                using (AsyncDuplexStreamingCall<Frame, FrameResult> passing = server.OpenStream())
                {
                    await Task.WhenAll(PlayAsync(lasting, lastingMix, half), PlayAsync(passing, passingMix, half));
                    await EndAsync(passing);
                }

                HeapState heap = await server.ReadHeapAsync(collectFirst: true);
                live.Add(heap.LiveBytes);
                table.Row($"{2 * half * live.Count:N0}", $"{elapsed.Elapsed.TotalSeconds:F0}", $"{heap.LiveBytes / 1e6:F1}", $"{heap.Gen2Collections}");
            }
        }

        await EndAsync(lasting);
        await idle.ExchangeAsync();
        Require(live.Count == Rounds, $"Time ran out after {live.Count} rounds of {Rounds}.");
        long growth = live[^1] - live[0];
        Require(growth <= MostGrowthBytes, $"The live heap grew by {growth / 1e6:F1} MB; expected at most {MostGrowthBytes / 1e6}.");
        Console.WriteLine($"No frame was lost. The live heap changed by {growth / 1e6:F1} MB, and a stream idle for {elapsed.Elapsed.TotalSeconds:F0} s still answered.");
    }

    private static async Task PlayAsync(AsyncDuplexStreamingCall<Frame, FrameResult> call, SoakMix mix, int count, bool ofNewCells = false)
    {
        List<(string Cell, ulong Id, int Subbands)> owed = [];
        for (int sent = 0; sent < count || owed.Count > 0;)
        {
            if (sent < count && owed.Count < InFlight)
            {
                Frame frame = mix.Next(ofNewCells);
                owed.Add((frame.CellId, frame.FrameId, frame.CellId == SoakMix.BadCell ? 0 : frame.Channels.Count));
                await call.RequestStream.WriteAsync(frame);
                sent++;
                continue;
            }

            Require(await call.ResponseStream.MoveNext(CancellationToken.None), "The stream ended with frames unanswered.");
            FrameResult result = call.ResponseStream.Current;
            int oldest = owed.FindIndex(frame => frame.Cell == result.CellId);
            if (oldest < 0 || owed[oldest] != (result.CellId, result.FrameId, result.Precoders.Count))
            {
                throw new IOException($"Frame {result.FrameId} of cell '{result.CellId}' was answered out of turn or wrongly. {result.Error}");
            }

            owed.RemoveAt(oldest);
        }
    }

    private static async Task EndAsync(AsyncDuplexStreamingCall<Frame, FrameResult> call)
    {
        await call.RequestStream.CompleteAsync();
        Require(!await call.ResponseStream.MoveNext(CancellationToken.None), "A stream had more results than frames.");
    }

    private static void Require(bool holds, string failure)
    {
        if (!holds)
        {
            throw new IOException(failure);
        }
    }
}
