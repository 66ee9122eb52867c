using System.Diagnostics;
using Beamformer.V1;
using Grpc.Core;
using Status = Grpc.Core.Status;

namespace Beamformer.Client;

/// <summary>Serves a mailbox with one call after another, for as long as it has frames.</summary>
internal sealed class CallLoop(PrecodingService.PrecodingServiceClient client, Mailbox mailbox, TimeSpan reconnectTimeout)
{
    private const double FirstPauseMs = 10, LongestPauseMs = 1000;

    private int _accepted;
    private double _pauseMs;

    public int Reconnects => Math.Max(0, Volatile.Read(ref _accepted) - 1);

    /// <summary>Never throws: what ends the stream goes to the mailbox.</summary>
    public async Task RunAsync(CancellationToken stop)
    {
        try
        {
            Stopwatch outage = new();
            while (await mailbox.WaitForFramesAsync(stop).ConfigureAwait(false))
            {
                outage.Start();
                int acceptedBefore = _accepted;
                Status status = await CallAsync(outage, stop).ConfigureAwait(false);
                bool wasAccepted = _accepted > acceptedBefore;
                if (wasAccepted)
                {
                    outage.Reset();
                }
                else if (status.StatusCode is StatusCode.Unauthenticated or StatusCode.PermissionDenied or StatusCode.Unimplemented || IsSpent(outage))
                {
                    throw new RpcException(status);
                }

                mailbox.EndCall(status, wasAccepted);

                // The jitter keeps the many streams of a lost server from all coming back at once.
                await Task.Delay(TimeSpan.FromMilliseconds(_pauseMs * (0.5 + Random.Shared.NextDouble())), stop).ConfigureAwait(false);
                _pauseMs = Math.Clamp(2 * _pauseMs, FirstPauseMs, LongestPauseMs);
            }
        }
        catch (Exception failure)
        {
            mailbox.Fail(failure);
        }
    }

    private bool IsSpent(Stopwatch outage) => reconnectTimeout != Timeout.InfiniteTimeSpan && outage.Elapsed >= reconnectTimeout;

    private async Task<Status> CallAsync(Stopwatch outage, CancellationToken stop)
    {
        using CancellationTokenSource ended = CancellationTokenSource.CreateLinkedTokenSource(stop);
        using AsyncDuplexStreamingCall<Frame, FrameResult> call = client.StreamFrames(cancellationToken: ended.Token);
        Task sending = SendAsync(call.RequestStream, ended.Token);
        try
        {
            // Even the last attempt gets long enough to report its own cause.
            TimeSpan patience = reconnectTimeout == Timeout.InfiniteTimeSpan
                ? reconnectTimeout
                : TimeSpan.FromMilliseconds(Math.Clamp((reconnectTimeout - outage.Elapsed).TotalMilliseconds, LongestPauseMs, int.MaxValue));
            Metadata headers = await call.ResponseHeadersAsync.WaitAsync(patience, stop).ConfigureAwait(false);
            Interlocked.Add(ref _accepted, headers.Get(StreamHeaders.Accepted) is null ? 0 : 1);
            while (await call.ResponseStream.MoveNext(CancellationToken.None).ConfigureAwait(false))
            {
                mailbox.Answer(call.ResponseStream.Current);
                _pauseMs = 0;
            }

            return new Status(StatusCode.Unavailable, "The server ended the stream.");
        }
        catch (RpcException failure)
        {
            return failure.Status;
        }
        catch (TimeoutException)
        {
            return new Status(StatusCode.Unavailable, $"No server accepted the stream within {reconnectTimeout.TotalSeconds} s.");
        }
        finally
        {
            // A write fails only when the call has ended, and reading has given the reason.
            await ended.CancelAsync().ConfigureAwait(false);
            await sending.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        }
    }

    private async Task SendAsync(IClientStreamWriter<Frame> frames, CancellationToken ended)
    {
        while (await mailbox.TakeToSendAsync(ended).ConfigureAwait(false) is Frame frame)
        {
            await frames.WriteAsync(frame, CancellationToken.None).ConfigureAwait(false);
        }

        await frames.CompleteAsync().ConfigureAwait(false);
    }
}
