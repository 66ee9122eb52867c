using Grpc.Core;
using Microsoft.Extensions.Hosting;

namespace Beamformer.Server.Hosting;

/// <summary>The steps of a shutdown. Stopping the host does not end open streams, so they watch these tokens.</summary>
internal sealed class Shutdown : IDisposable
{
    /// <summary>After this, Kestrel resets whatever is still open: calls whose clients do not read.</summary>
    public static readonly TimeSpan Limit = TimeSpan.FromSeconds(3);

    private static readonly TimeSpan Grace = TimeSpan.FromSeconds(1);

    private readonly CancellationTokenSource _hurry;
    private readonly CancellationTokenRegistration _registration;

    public Shutdown(IHostApplicationLifetime lifetime, TimeProvider clock)
    {
        _hurry = new CancellationTokenSource(Timeout.InfiniteTimeSpan, clock);
        (Stopping, Hurry) = (lifetime.ApplicationStopping, _hurry.Token);
        _registration = Stopping.Register(() => _hurry.CancelAfter(Grace));
    }

    /// <summary>Readiness fails, and streams read no more frames.</summary>
    public CancellationToken Stopping { get; }

    /// <summary>Solves still running return the best weights that they have.</summary>
    public CancellationToken Hurry { get; }

    public static RpcException Unavailable() => new(new Status(StatusCode.Unavailable, "The server is stopping. Send unanswered frames to another."));

    public void Dispose()
    {
        _registration.Dispose();
        _hurry.Cancel();
        _hurry.Dispose();
    }
}
