using Beamformer.V1;

namespace Beamformer.Deployment.Tests;

public sealed class GhzTests
{
    private const int FramesInFile = 50;

    [Fact]
    public async Task TheUnaryLoadIsSolvedCold()
    {
        GhzConfiguration unary = GhzConfiguration.Load("unary.json");
        FrameResult[] results = [.. (await SendAsync(unary)).Select(call => call.Single())];
        AssertSolved(results, unary.Total);
        Assert.All(results, result => Assert.False(result.Precoders[0].WarmStarted));
    }

    [Fact]
    public async Task TheStreamingLoadIsSolvedWarmAndInOrder()
    {
        GhzConfiguration stream = GhzConfiguration.Load("stream.json");
        Assert.All(await SendAsync(stream), results =>
        {
            AssertSolved(results, stream.StreamCallCount);
            Assert.All(results[1..FramesInFile], result => Assert.True(result.Precoders[0].WarmStarted));
        });
    }

    private static async Task<FrameResult[][]> SendAsync(GhzConfiguration configuration)
    {
        Assert.Equal($"127.0.0.1:{Dockerfile.PortOf(Dockerfile.Settings[RunningServer.GrpcUrl])}", configuration.Host);
        using RunningServer server = await RunningServer.OnLoopbackAsync();
        return await new GhzRun(configuration, server).SendAsync();
    }

    private static void AssertSolved(FrameResult[] results, int count)
    {
        Assert.Equal(Enumerable.Range(0, count).Select(index => (ulong)(index % FramesInFile)), results.Select(result => result.FrameId));
        Assert.All(results, result => Assert.InRange(result.Precoders.Single().SinrDb.Min(), 9.99, 10.1));
    }
}
