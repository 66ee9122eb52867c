using Beamformer.Server;
using Beamformer.Server.Tests.Support;

namespace Beamformer.Cli.Tests;

public sealed class TlsTargetTests
{
    [Fact]
    public async Task AMutualTlsServerNeedsTheClientsCertificateAndTheToolSaysSo()
    {
        using TestAuthority authority = new();
        ((string Certificate, string Key) own, (string Certificate, string Key) client) = (authority.Issue(TestAuthority.ServerUse), authority.Issue(TestAuthority.ClientUse));
        await using BeamformerServer server = await BeamformerServer.StartAsync(
        [
            .. BeamformerServer.EmbeddedArguments, "--Beamformer:WarmUp=false", $"--Beamformer:ClientCaPath={authority.RootPath}",
            "--Kestrel:Endpoints:Grpc:Url=https://127.0.0.1:0",
            $"--Kestrel:Endpoints:Grpc:Certificate:Path={own.Certificate}", $"--Kestrel:Endpoints:Grpc:Certificate:KeyPath={own.Key}",
        ]);
        string[] target = ["--target", $"https://localhost:{server.GrpcAddress.Port}", "--ca", authority.RootPath], identity = ["--cert", client.Certificate, "--key", client.Key];
        string[] solve = ["solve", Fixture.PathOf("octave.csv"), "--sinr-db", "0", .. target];

        Assert.Matches("Status +solved", (await ToolRun.Of([.. solve, .. identity])).Output);
        Assert.Equal(0, (await ToolRun.Of(["simulate", "--frames", "1", .. target, .. identity])).Code);
        (await ToolRun.Of(solve)).AssertFailed(ExitCode.ServerFailure, "give --cert and --key");
        (await ToolRun.Of([.. solve, "--cert", client.Certificate])).AssertFailed(ExitCode.BadInput, $"--cert '{client.Certificate}'");
    }
}
