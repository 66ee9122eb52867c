using System.Net.Sockets;
using Grpc.Core;
using Grpc.Net.Client;
using Grpc.Net.Client.Balancer;
using Grpc.Net.Client.Configuration;

namespace Beamformer.Client;

/// <summary>Opens channels that spread their calls over a service's replicas, in turn, with gRPC's own load balancing.</summary>
public static class BeamformerChannel
{
    private const string UnixScheme = "unix";

    // For a connection to open, for silence before a ping, and for the ping's answer.
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(3);

    // gRPC is ready with its first replica, which would get every stream that opens before the others have connected.
    private static readonly TimeSpan Stragglers = TimeSpan.FromMilliseconds(100);

    // The least interval at which gRPC asks DNS again.
    private static readonly TimeSpan DnsRefresh = TimeSpan.FromSeconds(15);

    /// <summary>Returns when a replica accepts connections. Share the channel among streams, and dispose of it after them.</summary>
    /// <param name="addresses">
    /// One <c>http</c> or <c>https</c> address, whose name stands for every address that DNS gives for it, as a headless Service's does;
    /// or one for each replica; or one <c>unix:///path</c>, which is not tried until the first call.
    /// </param>
    /// <param name="tls">For <c>https</c>. Null: trust the machine's roots, and present no certificate.</param>
    /// <param name="cancellationToken">Ends the wait, which has no other limit.</param>
    /// <exception cref="ArgumentException">The addresses are not one of those forms, or do not go with <paramref name="tls"/>.</exception>
    public static async Task<GrpcChannel> ConnectAsync(IReadOnlyList<Uri> addresses, ClientTls? tls = null, CancellationToken cancellationToken = default)
    {
        Check(addresses, tls);
        GrpcChannel channel = Create(addresses, tls);
        try
        {
            if (addresses[0].Scheme != UnixScheme)
            {
                await channel.ConnectAsync(cancellationToken).ConfigureAwait(false);
                await Task.Delay(Stragglers, cancellationToken).ConfigureAwait(false);
            }

            return channel;
        }
        catch
        {
            channel.Dispose();
            throw;
        }
    }

    private static void Check(IReadOnlyList<Uri> addresses, ClientTls? tls)
    {
        ArgumentNullException.ThrowIfNull(addresses);
        string[] schemes = [.. addresses.Select(address => address.IsAbsoluteUri ? address.Scheme : "").Distinct()];
        if (schemes is not ["http" or "https"] && (schemes is not [UnixScheme] || addresses.Count > 1))
        {
            throw new ArgumentException($"Found [{string.Join(", ", addresses)}]; expected http addresses, https addresses, or one unix:///path.", nameof(addresses));
        }

        if (tls is not null && schemes[0] != Uri.UriSchemeHttps)
        {
            throw new ArgumentException($"Found {addresses[0]}; expected https, because TLS options were given.", nameof(addresses));
        }
    }

    private static GrpcChannel Create(IReadOnlyList<Uri> addresses, ClientTls? tls)
    {
        Uri first = addresses[0];
        SocketsHttpHandler handler = new()
        {
            UseProxy = false,
            ConnectTimeout = Patience,
            KeepAlivePingDelay = Patience,
            KeepAlivePingTimeout = Patience,
            PooledConnectionIdleTimeout = Timeout.InfiniteTimeSpan,
            EnableMultipleHttp2Connections = true,
            SslOptions = tls?.ToSslOptions(),
        };
        GrpcChannelOptions options = new() { HttpHandler = handler, DisposeHttpClient = true, MaxReceiveMessageSize = null };
        if (first.Scheme == UnixScheme)
        {
            handler.ConnectCallback = (_, token) => ConnectUnixAsync(first.LocalPath, token);
            return GrpcChannel.ForAddress("http://localhost", options);
        }

        BalancerAddress[] listed = [.. addresses.Select(address => new BalancerAddress(address.IdnHost, address.Port))];
        options.Credentials = first.Scheme == Uri.UriSchemeHttps ? ChannelCredentials.SecureSsl : ChannelCredentials.Insecure;
        options.ServiceConfig = new ServiceConfig { LoadBalancingConfigs = { new RoundRobinConfig() } };
        options.ServiceProvider = new Resolvers([new DnsResolverFactory(DnsRefresh), new StaticResolverFactory(_ => listed)]);
        (options.InitialReconnectBackoff, options.MaxReconnectBackoff) = (TimeSpan.FromMilliseconds(100), TimeSpan.FromSeconds(2));
        bool isName = addresses.Count == 1 && first.HostNameType == UriHostNameType.Dns;
        return GrpcChannel.ForAddress(isName ? $"dns:///{first.IdnHost}:{first.Port}" : "static:///replicas", options);
    }

    private static async ValueTask<Stream> ConnectUnixAsync(string path, CancellationToken cancellationToken)
    {
        Socket socket = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            await socket.ConnectAsync(new UnixDomainSocketEndPoint(path), cancellationToken).ConfigureAwait(false);
            return new NetworkStream(socket, ownsSocket: true);
        }
        catch
        {
            socket.Dispose();
            throw;
        }
    }

    // gRPC takes resolvers only from a service provider. This one spares users a dependency-injection package.
    private sealed class Resolvers(ResolverFactory[] factories) : IServiceProvider
    {
        public object? GetService(Type serviceType) => serviceType == typeof(IEnumerable<ResolverFactory>) ? factories : null;
    }
}
