namespace Beamformer.Deployment.Tests;

public sealed class PythonTests
{
    [Needs("protoc", Installed.PythonWithGrpc)]
    public async Task TheNumPyClientPassesItsTests()
    {
        using ScratchFolder generated = new();
        await ChildProcess.RunAsync(["protoc", "--proto_path=protos", $"--python_out={generated.Root}", "beamformer/v1/beamformer.proto"]);
        using RunningServer server = await RunningServer.OnLoopbackAsync();
        await ChildProcess.RunAsync(
            [Installed.Python, "-B", "tests/clients/python/test_client.py"],
            new() { ["PYTHONPATH"] = generated.Root, ["BEAMFORMER_TARGET"] = server.GrpcTarget, ["no_grpc_proxy"] = "127.0.0.1" });
    }
}
