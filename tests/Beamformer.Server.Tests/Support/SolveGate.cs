using Beamformer.Precoding;

namespace Beamformer.Server.Tests.Support;

/// <summary>Holds the solves of frames marked cold_start until it is opened or they are cancelled, so tests need no timing.</summary>
internal sealed class SolveGate : IDisposable
{
    private readonly SemaphoreSlim _entered = new(0);
    private readonly TaskCompletionSource _open = new();
    private int _solves;

    /// <summary>How many solves have begun, held or not.</summary>
    public int Solves => Volatile.Read(ref _solves);

    public static Frame Held(Frame frame) => new(frame) { Options = new SolverOptions(frame.Options ?? new()) { ColdStart = true } };

    public void BeforeSolve(SolveOptions options)
    {
        Interlocked.Increment(ref _solves);
        if (options.ColdStart && !_open.Task.IsCompleted)
        {
            _entered.Release();
            Task.WaitAny(_open.Task, Task.Delay(2 * TestServer.Patience, options.Deadline.Cancellation));
        }
    }

    public async Task EnteredAsync(int solves = 1)
    {
        for (int count = 0; count < solves; count++)
        {
            Assert.True(await _entered.WaitAsync(TestServer.Patience));
        }
    }

    public void Open() => _open.TrySetResult();

    public void Dispose()
    {
        Open();
        _entered.Dispose();
    }
}
