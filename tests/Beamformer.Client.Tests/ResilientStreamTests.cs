using Beamformer.Server;
using Grpc.Core;
using Grpc.Net.Client;

namespace Beamformer.Client.Tests;

public sealed class ResilientStreamTests : IDisposable
{
    private readonly CancellationTokenSource _patience = new(TimeSpan.FromMinutes(1));

    // On a Unix socket a server can stop and start again with no other test taking its port.
    private readonly string _socket = Path.Combine(Path.GetTempPath(), Path.GetRandomFileName());

    [Fact]
    public async Task AFrameThatEndsEveryCallGetsAnErrorAndItsNeighboursTheirWeights()
    {
        await using BeamformerServer server = await StartAsync("--Beamformer:MaxFrameBytes=2048");
        using GrpcChannel channel = await ConnectAsync();
        await using ResilientStream stream = new(channel);
        Frame[] frames = [Frames.Good(1), Frames.Good(1, subbands: 20), Frames.Good(1), Frames.Good(2, subbands: 20), Frames.Good(3)];
        foreach (Frame frame in frames)
        {
            await stream.SendAsync(frame, _patience.Token);
        }

        stream.Complete();
        List<FrameResult> results = await stream.ReceiveAllAsync(_patience.Token).ToListAsync();

        Assert.Equal([(1ul, 0), (1ul, 8), (1ul, 0), (2ul, 8), (3ul, 0)], results.Select(result => (result.FrameId, result.Error?.Code ?? 0)));
        Assert.Contains("MaxFrameBytes", results[1].Error.Message, StringComparison.Ordinal);
        await Assert.ThrowsAsync<InvalidOperationException>(() => stream.SendAsync(frames[0]).AsTask());
    }

    [Fact]
    public async Task AFrameOutwaitsAnOutageAndResumesWarmWithOtherUsersAndACommonBeam()
    {
        using GrpcChannel channel = await ConnectAsync();
        await using ResilientStream stream = new(channel);
        await using (await StartAsync())
        {
            await SolveAsync(stream, new Frame(Frames.Good()) { UserIds = { 1, 2, 3 } });
            await SolveAsync(stream, Frames.Good(cell: "resized"));
        }

        Frame joined = new(Frames.Good(users: 4)) { UserIds = { 1, 2, 9, 8 }, SumRate = new SumRate { RateSplitting = true }, Power = new PowerLimits { Total = 10 } };
        await stream.SendAsync(joined, _patience.Token);
        joined.Channels.Clear();
        await Task.Delay(300);
        await using BeamformerServer restarted = await StartAsync();

        Assert.True(Assert.Single((await stream.ReceiveAsync(_patience.Token)).Precoders).WarmStarted);
        Frames.AssertSolved(Frames.Good(cell: "resized", antennas: 9), await SolveAsync(stream, Frames.Good(cell: "resized", antennas: 9)));
        Assert.Equal(1, stream.Reconnects);
    }

    [Fact]
    public async Task AFullServerCountsAgainstNoFrameAndFailsTheStreamOnlyAtItsTimeout()
    {
        await using BeamformerServer server = await StartAsync("--Beamformer:MaxCalls=1");
        using GrpcChannel channel = await ConnectAsync();
        await using ResilientStream holder = new(channel), patient = new(channel), hasty = new(channel, new() { ReconnectTimeout = TimeSpan.FromSeconds(1) });
        await SolveAsync(holder, Frames.Good());

        await patient.SendAsync(Frames.Good(), _patience.Token);
        await Assert.ThrowsAsync<RpcException>(() => SolveAsync(hasty, Frames.Good()));
        await Assert.ThrowsAsync<RpcException>(() => hasty.SendAsync(Frames.Good()).AsTask());
        holder.Complete();

        Frames.AssertSolved(Frames.Good(), await patient.ReceiveAsync(_patience.Token));
    }

    [Theory]
    [InlineData(2, 1000)]
    [InlineData(1000, 500)]
    public async Task SendingWaitsUntilResultsAreTaken(int frames, int bytes)
    {
        await using BeamformerServer server = await StartAsync();
        using GrpcChannel channel = await ConnectAsync();
        await using ResilientStream stream = new(channel, new() { MaxPendingFrames = frames, MaxPendingBytes = bytes });
        await stream.SendAsync(Frames.Good(1), _patience.Token);
        await stream.SendAsync(Frames.Good(2), _patience.Token);

        using CancellationTokenSource brief = new(200);
        await Assert.ThrowsAnyAsync<OperationCanceledException>(() => stream.SendAsync(Frames.Good(9), brief.Token).AsTask());
        Task third = stream.SendAsync(Frames.Good(3), _patience.Token).AsTask();
        Assert.Equal(1ul, (await stream.ReceiveAsync(_patience.Token)).FrameId);
        await third;
        stream.Complete();

        Assert.Equal([2, 3], await stream.ReceiveAllAsync(_patience.Token).Select(result => result.FrameId).ToListAsync());
    }

    [Fact]
    public async Task DisposingEndsAWaitForAResult()
    {
        using GrpcChannel channel = await ConnectAsync();
        ResilientStream stream = new(channel);
        Task<FrameResult> waiting = SolveAsync(stream, Frames.Good());

        await stream.DisposeAsync();

        await Assert.ThrowsAsync<ObjectDisposedException>(() => waiting);
    }

    [Theory]
    [InlineData("localhost:1")]
    [InlineData("http://127.0.0.1:1 https://127.0.0.1:1")]
    [InlineData("")]
    public async Task AWrongListOfAddressesIsRefused(string addresses) => await Assert.ThrowsAsync<ArgumentException>(
        () => BeamformerChannel.ConnectAsync([.. addresses.Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(address => new Uri(address))], null, new CancellationToken(canceled: true)));

    public void Dispose() => _patience.Dispose();

    private Task<BeamformerServer> StartAsync(params string[] settings) =>
        BeamformerServer.StartAsync([.. BeamformerServer.EmbeddedArguments, "--Beamformer:WarmUp=false", $"--Kestrel:Endpoints:Grpc:Url=http://unix:{_socket}", .. settings]);

    private Task<GrpcChannel> ConnectAsync() => BeamformerChannel.ConnectAsync([new Uri($"unix://{_socket}")]);

    private async Task<FrameResult> SolveAsync(ResilientStream stream, Frame frame)
    {
        await stream.SendAsync(frame, _patience.Token);
        return await stream.ReceiveAsync(_patience.Token);
    }
}
