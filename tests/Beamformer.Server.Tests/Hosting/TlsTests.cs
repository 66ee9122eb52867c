using Beamformer.Client;
using Beamformer.Server.Hosting;
using Grpc.Net.Client;

namespace Beamformer.Server.Tests.Hosting;

public sealed class TlsTests : IDisposable
{
    private readonly TestAuthority _ours = new(), _foreign = new();

    [Fact]
    public async Task MutualTlsAdmitsOnlyACurrentClientCertificateOfItsAuthority()
    {
        await using BeamformerServer server = await StartAsync(_ours.Issue(TestAuthority.ServerUse), _ours.RootPath);

        Assert.True(await IsServedAsync(server, Presenting(_ours.Issue(TestAuthority.ClientUse))));
        Assert.False(await IsServedAsync(server, ClientTls.FromPemFiles(_ours.RootPath)), "missing");
        Assert.False(await IsServedAsync(server, Presenting(_foreign.Issue(TestAuthority.ClientUse))), "foreign");
        Assert.False(await IsServedAsync(server, Presenting(_ours.Issue(TestAuthority.ClientUse, daysLeft: -1))), "expired");
        Assert.False(await IsServedAsync(server, Presenting(_ours.Issue(TestAuthority.ServerUse))), "meant for a server");
        Assert.True(await IsServedAsync(server, Presenting(_ours.Issue(TestAuthority.ClientUse))));
    }

    [Fact]
    public async Task ABundleSavedOnWindowsAdmitsTheClientsOfEachAuthority()
    {
        string bundle = $"\uFEFF{File.ReadAllText(_ours.RootPath)}\n# The next root\n{File.ReadAllText(_foreign.RootPath)}\n".ReplaceLineEndings("\r\n");
        await using BeamformerServer server = await StartAsync(_ours.Issue(TestAuthority.ServerUse), _ours.Write(bundle));

        Assert.True(await IsServedAsync(server, Presenting(_ours.Issue(TestAuthority.ClientUse))));
        Assert.True(await IsServedAsync(server, Presenting(_foreign.Issue(TestAuthority.ClientUse))));
    }

    [Fact]
    public async Task TheClientTrustsOnlyACurrentServerCertificateOfItsAuthorityAndName()
    {
        await using BeamformerServer server = await StartAsync(_ours.Issue(TestAuthority.ServerUse));
        await using BeamformerServer expired = await StartAsync(_ours.Issue(TestAuthority.ServerUse, daysLeft: -1));
        ClientTls trusting = ClientTls.FromPemFiles(_ours.RootPath);

        Assert.True(await IsServedAsync(server, trusting));
        Assert.False(await IsServedAsync(server, null), "not among the machine's roots");
        Assert.False(await IsServedAsync(server, ClientTls.FromPemFiles(_foreign.RootPath)), "foreign");
        Assert.False(await IsServedAsync(expired, trusting), "expired");
        Assert.False(await IsServedAsync(server, trusting, "127.0.0.1"), "another name");
    }

    [Fact]
    public async Task AnAuthorityThatWouldNotProtectStopsTheStart()
    {
        (string Certificate, string Key) own = _ours.Issue(TestAuthority.ServerUse);
        static async Task RefusedAsync(Task<BeamformerServer> starting, string message) =>
            Assert.Contains(message, (await Assert.ThrowsAsync<ServerStartException>(() => starting)).Message, StringComparison.Ordinal);

        await RefusedAsync(BeamformerServer.StartAsync([.. TestServer.Arguments, $"--Beamformer:ClientCaPath={_ours.RootPath}"]), "expected https");
        await RefusedAsync(StartAsync(own, ""), "Beamformer:ClientCaPath: found ''");
        await RefusedAsync(StartAsync(own, $"{_ours.RootPath}.absent"), "expected a PEM file that can be read");
        await RefusedAsync(StartAsync(own, own.Key), "found no root certificate");
        await RefusedAsync(StartAsync(own, own.Certificate), "found no root certificate");
    }

    public void Dispose()
    {
        _ours.Dispose();
        _foreign.Dispose();
    }

    private static Task<BeamformerServer> StartAsync((string Certificate, string Key) own, string? clientAuthority = null) => BeamformerServer.StartAsync(
    [
        .. TestServer.Arguments,
        $"--{ServerConfiguration.GrpcUrl}=https://127.0.0.1:0",
        $"--Kestrel:Endpoints:Grpc:Certificate:Path={own.Certificate}",
        $"--Kestrel:Endpoints:Grpc:Certificate:KeyPath={own.Key}",
        .. clientAuthority is null ? (string[])[] : [$"--Beamformer:ClientCaPath={clientAuthority}"],
    ]);

    private static async Task<bool> IsServedAsync(BeamformerServer server, ClientTls? tls, string host = "localhost")
    {
        using CancellationTokenSource patience = new(TestServer.Patience);
        using GrpcChannel channel = await BeamformerChannel.ConnectAsync([new UriBuilder(server.GrpcAddress) { Host = host }.Uri], tls, patience.Token);
        try
        {
            Frames.AssertSolved(Frames.Good(), await new PrecodingService.PrecodingServiceClient(channel).SolveAsync(Frames.Good(), cancellationToken: patience.Token));
            return true;
        }
        catch (RpcException error) when (error.StatusCode is StatusCode.Unavailable or StatusCode.Internal)
        {
            return false;
        }
    }

    private ClientTls Presenting((string Certificate, string Key) own) => ClientTls.FromPemFiles(_ours.RootPath, own.Certificate, own.Key);
}
