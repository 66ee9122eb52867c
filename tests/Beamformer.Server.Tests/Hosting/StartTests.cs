using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Beamformer.Server.Hosting;
using Beamformer.Server.Scheduling;
using Grpc.Net.Client;

namespace Beamformer.Server.Tests.Hosting;

public sealed class StartTests
{
    [Theory]
    [InlineData("--Beamformer:Workers=0", "Beamformer:Workers: found '0'; expected a whole number from 1 to 1024.")]
    [InlineData("--Beamformer:MaxFrameBytes=64MiB", "Beamformer:MaxFrameBytes: found '64MiB'")]
    [InlineData("--Beamformer:WarmUp=no", "expected true or false")]
    [InlineData("--Beamformer:MaxUser=4", "Beamformer:MaxUser is not a setting")]
    [InlineData("--Beamformer:Workers", "arguments: found '--Beamformer:Workers'")]
    [InlineData("--port=1", "arguments: found '--port=1'")]
    [InlineData("--Kestrel:Endpoints:Grpc:Url=127.0.0.1:0", "Kestrel:Endpoints:Grpc:Url: found '127.0.0.1:0'")]
    [InlineData("--Kestrel:Endpoints:Grpc:Url=http://127.0.0.1:port", "Kestrel:Endpoints:Grpc:Url: found")]
    [InlineData("--Kestrel:Endpoints:Gprc:Url=http://127.0.0.1:0", "found 'Gprc'; expected Grpc or Metrics")]
    [InlineData("--Logging:LogLevel:Default=Loud", "Loud")]
    public async Task AWrongSettingIsNamed(string argument, string message) => Assert.Contains(message, await FailureAsync(argument), StringComparison.Ordinal);

    [Fact]
    public async Task APortInUseGivesOneLine()
    {
        await using TestServer first = await TestServer.StartAsync();
        string address = first.Server.GrpcAddress.GetLeftPart(UriPartial.Authority);

        Assert.Equal($"Failed to bind to address {address}: address already in use.", await FailureAsync($"--{ServerConfiguration.GrpcUrl}={address}"));
    }

    [Fact]
    public async Task TheWarmUpRunsToItsEndAndLeavesNoTraceInTheMetrics()
    {
        await using TestServer server = await TestServer.StartAsync(["WarmUp=true", "MaxUsers=1"]);

        // The server only logs a failed warm-up; this rethrows it.
        await WarmUp.EnsureAsync(new Lane(1, 1, () => new Worker()), CancellationToken.None);
        Assert.Equal(0, await server.MetricAsync("beamformer_warm_starts_total"));
    }

    [Fact]
    public async Task ServesOnAUnixSocket()
    {
        string path = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());
        await using BeamformerServer server = await BeamformerServer.StartAsync([.. TestServer.Arguments, $"--{ServerConfiguration.GrpcUrl}=http://unix:{path}"]);
        using SocketsHttpHandler handler = new() { UseProxy = false };
        handler.ConnectCallback = async (_, token) =>
        {
            Socket socket = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
            await socket.ConnectAsync(new UnixDomainSocketEndPoint(server.GrpcAddress.LocalPath), token);
            return new NetworkStream(socket, ownsSocket: true);
        };

        await AssertServesAsync(new Uri("http://localhost"), handler);
    }

    [Fact]
    public async Task ServesTls()
    {
        using ECDsa key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        using X509Certificate2 certificate = new CertificateRequest($"CN={IPAddress.Loopback}", key, HashAlgorithmName.SHA256)
            .CreateSelfSigned(DateTimeOffset.UtcNow.AddDays(-1), DateTimeOffset.UtcNow.AddDays(1));
        string path = Path.GetTempFileName();
        await File.WriteAllBytesAsync(path, certificate.Export(X509ContentType.Pfx));
        await using BeamformerServer server = await BeamformerServer.StartAsync(
            [.. TestServer.Arguments, $"--{ServerConfiguration.GrpcUrl}=https://127.0.0.1:0", $"--Kestrel:Endpoints:Grpc:Certificate:Path={path}"]);
        File.Delete(path);
        using SocketsHttpHandler handler = new() { UseProxy = false };
        handler.SslOptions.RemoteCertificateValidationCallback = (_, presented, _, _) => certificate.GetCertHashString() == presented?.GetCertHashString();

        Assert.Equal(Uri.UriSchemeHttps, server.GrpcAddress.Scheme);
        await AssertServesAsync(server.GrpcAddress, handler);
    }

    private static async Task AssertServesAsync(Uri address, SocketsHttpHandler handler)
    {
        using GrpcChannel channel = GrpcChannel.ForAddress(address, new GrpcChannelOptions { HttpHandler = handler });
        Frames.AssertSolved(Frames.Good(), await new PrecodingService.PrecodingServiceClient(channel).SolveAsync(Frames.Good()));
    }

    private static async Task<string> FailureAsync(string argument) =>
        (await Assert.ThrowsAsync<ServerStartException>(() => BeamformerServer.StartAsync([.. TestServer.Arguments, argument]))).Message;
}
