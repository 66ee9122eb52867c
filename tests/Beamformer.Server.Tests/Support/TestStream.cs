namespace Beamformer.Server.Tests.Support;

/// <summary>A StreamFrames call whose every wait is bounded.</summary>
internal sealed class TestStream(AsyncDuplexStreamingCall<Frame, FrameResult> call) : IDisposable
{
    public async Task SendAsync(params IEnumerable<Frame> frames)
    {
        foreach (Frame frame in frames)
        {
            await call.RequestStream.WriteAsync(frame).WaitAsync(TestServer.Patience);
        }
    }

    public async Task<FrameResult> ReceiveAsync()
    {
        Assert.True(await call.ResponseStream.MoveNext().WaitAsync(TestServer.Patience));
        return call.ResponseStream.Current;
    }

    public async Task<FrameResult> SolveAsync(Frame frame)
    {
        await SendAsync(frame);
        return await ReceiveAsync();
    }

    /// <summary>Half-closes, as ghz does before it reads.</summary>
    public Task CompleteAsync() => call.RequestStream.CompleteAsync();

    public Task<List<FrameResult>> ReceiveAllAsync() => call.ResponseStream.ReadAllAsync().ToListAsync().AsTask().WaitAsync(TestServer.Patience);

    public async Task<StatusCode> FailureAsync() => (await Assert.ThrowsAsync<RpcException>(ReceiveAsync)).StatusCode;

    public void Dispose() => call.Dispose();
}
