using Beamformer.Precoding;
using Beamformer.Server.Cells;
using Beamformer.Server.Telemetry;
using Beamformer.Server.Wire;
using Grpc.Core;

namespace Beamformer.Server.Scheduling;

/// <summary>
/// One frame on its way from checking to an encoded reply. Several workers may share it, each claiming a subband at a
/// time; whichever finishes the last subband delivers the reply.
/// </summary>
internal sealed class FrameJob(ReceivedFrame frame, Call call)
{
    // Below this much channel data, waking a second thread takes longer than the work that it would take over.
    private const int MinSharedBytes = 8 << 10;

    private static readonly Refusal Abandoned = new(StatusCode.Cancelled, "The call was cancelled.");
    private static readonly Refusal Failed = new(StatusCode.Internal, "The server failed on this frame, and has logged why. Later frames are not affected.");

    private readonly Engine _engine = call.Engine;
    private FrameBudget _budget;
    private CellState? _cell;
    private long _start;
    private bool _begun;
    private volatile bool _hopeless;
    private int _claimed;
    private int _finished;
    private int _workers;

    public ReceivedFrame Frame => frame;

    public Lane Lane { get; } = call.Engine.LaneFor(frame.Options);

    public Reply Reply { get; } = new(frame, call.Engine.Buffers);

    /// <summary>False if the lane is full, and then the reply is ready.</summary>
    public bool TryEnterLane()
    {
        if (Lane.TryEnter())
        {
            return true;
        }

        int limit = _engine.Settings.MaxLongFrames;
        Shed(Refusal.PastLimit("options", $"{limit + 1} frames at once that certify or use a slow algorithm", limit, nameof(ServerSettings.MaxLongFrames)));
        return false;
    }

    /// <summary>Readies the reply of a frame that never enters its lane.</summary>
    public void Shed(Refusal refusal)
    {
        Reply.Refusal = refusal;
        _start = _engine.Clock.GetTimestamp();
        Conclude(_start);
    }

    /// <summary>Never throws. Returns what the lane should queue next: this job if it gave way to others, or the call's next one.</summary>
    public FrameJob? Work(Worker worker)
    {
        if (!_begun && !Begin())
        {
            return Finish();
        }

        int subbands = Reply.Subbands.Length;
        Interlocked.Increment(ref _workers);
        for (int subband; (subband = Interlocked.Increment(ref _claimed) - 1) < subbands;)
        {
            SolveSubband(worker, subband);
            if (Interlocked.Increment(ref _finished) == subbands)
            {
                return Finish();
            }

            if (Lane.HasWaiting)
            {
                Interlocked.Decrement(ref _workers);
                return this;
            }
        }

        return null;
    }

    private bool Begin()
    {
        (_begun, _start) = (true, _engine.Clock.GetTimestamp());
        try
        {
            Reply.Refusal = FrameChecks.Check(frame, _engine.Settings) ?? Prepare();
        }
        catch (Exception error)
        {
            Reply.Refusal = Fail(error);
        }

        int sharers = Reply.Refusal is null && frame.Length >= MinSharedBytes ? Math.Min(Lane.Workers, frame.Channels.Count) : 1;
        for (int helper = 1; helper < sharers; helper++)
        {
            Lane.Post(this);
        }

        return Reply.Refusal is null;
    }

    private Refusal? Prepare()
    {
        int subbands = frame.Channels.Count;
        long precoderBytes = PrecoderEncoder.MaxBytes(frame);
        if (FrameChecks.CheckReplySize(precoderBytes * subbands, _engine.Settings) is Refusal refusal)
        {
            return refusal;
        }

        Reply.Reserve((int)precoderBytes);
        _budget = FrameBudget.For(
            frame.Arrival, frame.Options.TimeBudgetUs, _engine.Settings.MaxSolveMilliseconds, call.End, precoderBytes, _engine.Clock.TimestampFrequency);
        if (call.Cells is not null)
        {
            _cell = _engine.Cells.Take(call.Cells, frame.Fields.CellId);
            _cell.Grow(subbands);
        }

        return null;
    }

    private void SolveSubband(Worker worker, int subband)
    {
        Refusal? refusal = call.Abandoned.IsCancellationRequested ? Abandoned : _hopeless && subband > 0 ? null : TrySolve(worker, subband);
        if (refusal is not null)
        {
            Reply.Subbands[subband] = new SubbandOutcome { Refusal = refusal };
        }
    }

    private Refusal? TrySolve(Worker worker, int subband)
    {
        try
        {
            int unstarted = Reply.Subbands.Length - subband;
            long end = unstarted == 1 ? _budget.End : _budget.ShareEnd(_engine.Clock.GetTimestamp(), unstarted, _workers);
            Deadline deadline = new(_engine.Clock, end) { Cancellation = call.StopSolving };
            Reply.Encode(subband, worker.Solve(frame.ToProblem(subband), frame.Options.ToSolveOptions(deadline), _cell?[subband]));
            return null;
        }
        catch (InvalidProblemException error) when (error.Field is "channels" or "initial_weights")
        {
            // The other subbands go on, so that neither the message nor the warm state depends on which worker came first.
            return Refusal.Invalid($"{error.Field}[{subband}]", error.Detail);
        }
        catch (Exception error) when (error is InvalidProblemException or NotSupportedException)
        {
            _hopeless = true;
            return error is InvalidProblemException invalid ? Refusal.Invalid(invalid.Field, invalid.Detail) : new Refusal(StatusCode.Unimplemented, error.Message);
        }
        catch (Exception error)
        {
            _hopeless = true;
            worker.DropScratch();
            _cell?.Forget(subband);
            return Fail(error);
        }
    }

    private Refusal Fail(Exception error)
    {
        ServerLog.FrameFailed(_engine.Logger, frame.Fields.FrameId, error);
        return Failed;
    }

    private FrameJob? Finish()
    {
        Conclude(_engine.Clock.GetTimestamp());
        foreach (SubbandOutcome subband in Reply.Subbands)
        {
            Reply.Refusal ??= subband.Refusal;
        }

        if (_cell is not null)
        {
            _cell.Settle(solved: Reply.Refusal is null);
            _engine.Cells.Return(_cell);
        }

        Lane.Leave();
        return call.Deliver(this);
    }

    private void Conclude(long end)
    {
        double microsecondsPerTick = 1e6 / _engine.Clock.TimestampFrequency;
        Reply.Timing.QueueUs = (float)((_start - frame.Arrival) * microsecondsPerTick);
        Reply.Timing.SolveUs = (float)((end - _start) * microsecondsPerTick);
        Reply.Timing.BudgetExceeded = frame.Options.TimeBudgetUs is > 0 and uint budget && (double)Reply.Timing.QueueUs + Reply.Timing.SolveUs > budget;
        frame.Release();
    }
}
