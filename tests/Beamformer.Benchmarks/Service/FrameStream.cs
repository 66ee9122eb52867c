using System.Diagnostics;
using Beamformer.Cli;
using Beamformer.Simulation;
using Beamformer.V1;
using Grpc.Core;
using Grpc.Net.Client;

namespace Beamformer.Benchmarks;

/// <summary>One open stream that plays a scenario. A refused frame fails the benchmark.</summary>
internal sealed class FrameStream(ServerProcess server, Scenario scenario, bool cold = false, GrpcChannel? channel = null) : IAsyncDisposable
{
    private readonly AsyncDuplexStreamingCall<Frame, FrameResult> _call = server.OpenStream(channel);
    private readonly Lap<Frame> _lap = new(scenario.Frames().Take(scenario.Trace.Subbands > 1 ? 8 : 100));
    private readonly SolverOptions _options = new() { ColdStart = cold };

    public Task SendAsync(string cell = "") => _call.RequestStream.WriteAsync(Next(cell));

    public ValueTask<FrameResult> ReceiveAsync() => _call.ReceiveAsync();

    public async ValueTask<(double RoundTripUs, double SolveUs)> ExchangeAsync(string cell = "")
    {
        long sent = Stopwatch.GetTimestamp();
        FrameResult result = await _call.ExchangeAsync(Next(cell));
        return (Stopwatch.GetElapsedTime(sent).TotalMicroseconds, result.Timing.SolveUs);
    }

    /// <summary>Keeps this many frames in flight for a time, dealt over this many cells, and returns the number answered.</summary>
    public async Task<int> SaturateAsync(TimeSpan duration, int inFlight = 1, int cells = 1)
    {
        string[] names = [.. Enumerable.Range(0, cells).Select(cell => $"{cell}")];
        long begin = Stopwatch.GetTimestamp();
        int sent = 0, answered = 0;
        while (true)
        {
            if (sent - answered < inFlight && Stopwatch.GetElapsedTime(begin) < duration)
            {
                await SendAsync(names[sent++ % cells]);
            }
            else if (answered < sent)
            {
                await ReceiveAsync();
                answered++;
            }
            else
            {
                return answered;
            }
        }
    }

    public async ValueTask DisposeAsync()
    {
        using (_call)
        {
            await _call.RequestStream.CompleteAsync();
            await _call.ResponseStream.MoveNext(CancellationToken.None);
        }
    }

    private Frame Next(string cell)
    {
        Frame frame = _lap.Next();
        (frame.CellId, frame.Options) = (cell, _options);
        return frame;
    }
}
