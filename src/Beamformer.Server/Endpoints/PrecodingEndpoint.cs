using Beamformer.Server.Hosting;
using Beamformer.Server.Scheduling;
using Beamformer.Server.Telemetry;
using Beamformer.Server.Wire;
using Grpc.Core;

namespace Beamformer.Server.Endpoints;

/// <summary>The two RPCs of beamformer.v1.PrecodingService. One instance serves every call.</summary>
internal sealed class PrecodingEndpoint(Engine engine, ServerMetrics metrics, Shutdown shutdown)
{
    private int _calls;

    public bool HasCalls() => Volatile.Read(ref _calls) > 0;

    public async Task<Reply> SolveAsync(ReceivedFrame frame, ServerCallContext context)
    {
        try
        {
            Admit();
            using UnaryCall call = new(engine, context, shutdown.Hurry);
            Reply reply = await call.SolveAsync(frame);
            metrics.Record(reply);
            if (reply.Refusal is not null)
            {
                reply.Release();
                throw reply.Refusal.ToException();
            }

            return reply;
        }
        finally
        {
            Interlocked.Decrement(ref _calls);
        }
    }

    public async Task StreamFramesAsync(IAsyncStreamReader<ReceivedFrame> frames, IServerStreamWriter<Reply> replies, ServerCallContext context)
    {
        try
        {
            metrics.OpenStreams.Add(1);
            Admit();
            using StreamCall call = new(engine, metrics, replies, context, shutdown.Hurry);
            await call.ServeAsync(frames, shutdown.Stopping);
        }
        catch (OperationCanceledException) when (shutdown.Stopping.IsCancellationRequested)
        {
            throw Shutdown.Unavailable();
        }
        catch (Exception error) when (error is IOException or OperationCanceledException || context.CancellationToken.IsCancellationRequested)
        {
            // A client that cancels or vanishes is no fault of the server's, and must not fill its log.
            throw new RpcException(Status.DefaultCancelled);
        }
        finally
        {
            Interlocked.Decrement(ref _calls);
            metrics.OpenStreams.Add(-1);
        }
    }

    private void Admit()
    {
        int calls = Interlocked.Increment(ref _calls);
        if (shutdown.Stopping.IsCancellationRequested)
        {
            throw Shutdown.Unavailable();
        }

        if (calls > engine.Settings.MaxCalls)
        {
            Refusal refusal = Refusal.PastLimit("calls", $"{calls} open at once", engine.Settings.MaxCalls, nameof(ServerSettings.MaxCalls));
            metrics.Record(refusal);
            throw refusal.ToException();
        }
    }
}
