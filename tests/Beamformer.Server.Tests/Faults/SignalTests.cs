using System.Diagnostics;
using System.Net;

namespace Beamformer.Server.Tests.Faults;

public sealed class SignalTests
{
    [PosixFact]
    public async Task SigtermFailsReadinessAnswersWhatWasReceivedAndExitsWithinFiveSeconds()
    {
        using ServerProcess server = await ServerProcess.StartAsync();
        using TestClient client = new(server), other = new(server);
        using TestStream idle = client.OpenStream(), busy = client.OpenStream(), deaf = other.OpenStream();
        await idle.SolveAsync(Frames.Good());
        await client.Http.GetStringAsync("readyz");
        Task unheard = deaf.SendAsync(Enumerable.Repeat(Frames.Good(users: 4, antennas: 1024), 1000));

        // The other cell's answer shows that the search, and the frame behind it, have been received.
        await busy.SolveAsync(new Frame(Frames.Search()) { Options = new SolverOptions { Algorithm = Algorithm.Sit, TimeBudgetUs = 50_000 } });
        await busy.SendAsync(Frames.Search(1), Frames.Good(2), Frames.Good(3, "other"));
        Assert.Equal(3ul, (await busy.ReceiveAsync()).FrameId);
        using Process kill = Process.Start("sh", ["-c", $"kill -TERM {server.Process.Id}"]);
        await kill.WaitForExitAsync();
        DateTime signalled = DateTime.Now;

        Assert.Equal(StatusCode.Unavailable, await idle.FailureAsync());
        Assert.Equal(HttpStatusCode.ServiceUnavailable, (await client.Http.GetAsync("readyz")).StatusCode);
        Assert.Equal(V1.Status.StoppedEarly, Assert.Single((await busy.ReceiveAsync()).Precoders).Status);
        Frames.AssertSolved(Frames.Good(2), await busy.ReceiveAsync());
        Assert.Equal(StatusCode.Unavailable, await busy.FailureAsync());
        await server.Process.WaitForExitAsync().WaitAsync(TestServer.Patience);
        Assert.Equal(0, server.Process.ExitCode);
        Assert.InRange((server.Process.ExitTime - signalled).TotalSeconds, 0, 5);
        await Assert.ThrowsAnyAsync<Exception>(() => unheard);
    }

    private sealed class PosixFactAttribute : FactAttribute
    {
        public PosixFactAttribute() => Skip = OperatingSystem.IsWindows() ? "Windows has no SIGTERM to send." : null;
    }
}
