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

    public Task SolveAsync(ServerCallContext context) => ServeAsync(context, isStream: false);

    public async Task StreamFramesAsync(ServerCallContext context)
    {
        metrics.OpenStreams.Add(1);
        try
        {
            await ServeAsync(context, isStream: true);
        }
        finally
        {
            metrics.OpenStreams.Add(-1);
        }
    }

    private async Task ServeAsync(ServerCallContext context, bool isStream)
    {
        try
        {
            Admit();
            using Call call = isStream ? new StreamCall(engine, metrics, context, shutdown.Hurry) : new UnaryCall(engine, metrics, context, shutdown.Hurry);
            await call.ServeAsync(shutdown.Stopping);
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
