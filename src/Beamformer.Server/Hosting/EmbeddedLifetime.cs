using Microsoft.Extensions.Hosting;

namespace Beamformer.Server.Hosting;

/// <summary>Replaces the console lifetime, which would take Ctrl+C away from a program that embeds the server.</summary>
internal sealed class EmbeddedLifetime : IHostLifetime
{
    public Task WaitForStartAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;
}
