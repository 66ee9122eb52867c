using Beamformer.Server.Cells;
using Beamformer.Server.Memory;
using Beamformer.Server.Wire;
using Grpc.Core;
using Microsoft.AspNetCore.Http;

namespace Beamformer.Server.Scheduling;

/// <summary>What the frames of one gRPC call share. It outlives all of them.</summary>
internal abstract class Call : IDisposable
{
    private static readonly TimeSpan MaxReturnTrip = TimeSpan.FromMilliseconds(20);

    private readonly CancellationTokenSource _stopSolving;
    private readonly CancellationTokenRegistration _withdrawal;

    protected Call(Engine engine, ServerCallContext context, CancellationToken hurry)
    {
        Engine = engine;
        Abandoned = context.CancellationToken;
        _stopSolving = CancellationTokenSource.CreateLinkedTokenSource(Abandoned, hurry);
        StopSolving = _stopSolving.Token;
        End = EndFor(context.Deadline, engine.Clock);
        Http = context.GetHttpContext();
        Memory = new CallMemory(engine.Memory, Http);
        Messages = new MessageReader(Http.Request.BodyReader, Memory, engine.Clock, engine.Settings.MaxFrameBytes);
        Intake = new FrameIntake(this, Messages);
        Replies = new ReplyWriter(Http.Response.BodyWriter, Memory, engine.Clock);
        _withdrawal = Abandoned.UnsafeRegister(static call => ((Call)call!).Withdraw(), this);
    }

    public Engine Engine { get; }

    /// <summary>Nobody waits for the results any more.</summary>
    public CancellationToken Abandoned { get; }

    /// <summary>The call is abandoned, or the server is stopping and wants the best weights so far.</summary>
    public CancellationToken StopSolving { get; }

    /// <summary>The timestamp by which work must end for a result to reach the client within its gRPC deadline.</summary>
    public long End { get; }

    /// <summary>Null for a call that keeps no state.</summary>
    public Dictionary<string, CellState>? Cells { get; protected init; }

    public CallMemory Memory { get; }

    protected HttpContext Http { get; }

    protected MessageReader Messages { get; }

    protected FrameIntake Intake { get; }

    protected ReplyWriter Replies { get; }

    public static long EndFor(DateTime deadline, TimeProvider clock)
    {
        TimeSpan left = deadline - clock.GetUtcNow().UtcDateTime;
        if (left.TotalDays > 3650)
        {
            return long.MaxValue;
        }

        TimeSpan returnTrip = left / 4 < MaxReturnTrip ? left / 4 : MaxReturnTrip;
        return clock.GetTimestamp() + (long)((left - returnTrip).TotalSeconds * clock.TimestampFrequency);
    }

    /// <summary>Reads until the client or the token says to stop. However reading ends, every frame that was read is answered first.</summary>
    public abstract Task ServeAsync(CancellationToken stopReading);

    /// <summary>Pushes the client back until a reply has left. False at once if none is owed.</summary>
    public virtual Task<bool> WaitForReplyAsync() => Task.FromResult(false);

    /// <summary>Takes a job whose reply is ready. May return another job of the same lane for the worker to go on with.</summary>
    public abstract FrameJob? Deliver(FrameJob job);

    /// <summary>Answers a job that has not begun if a newer frame of its cell waits, and may give a job of the same lane in its place.</summary>
    public virtual bool TrySupersede(FrameJob job, out FrameJob? newer)
    {
        newer = null;
        return false;
    }

    public void Dispose()
    {
        _withdrawal.Dispose();
        Memory.Dispose();
        _stopSolving.Dispose();
    }

    // Behind a long search, frames that nobody waits for would keep their places and memory from live ones.
    private void Withdraw()
    {
        foreach (FrameJob job in (FrameJob[])[.. Engine.LongLane.Withdraw(this), .. Engine.RealTimeLane.Withdraw(this)])
        {
            job.LeaveLane(FrameSolver.Abandoned);

            // No job of an abandoned call enters a lane, so none follows.
            _ = Deliver(job);
        }
    }
}
