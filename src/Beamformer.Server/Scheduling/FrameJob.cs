using Beamformer.Server.Wire;

namespace Beamformer.Server.Scheduling;

/// <summary>
/// One frame's way through its lane. Several workers may share it, each claiming a piece at a time. Whichever ends a
/// stage's last piece opens the next stage, or delivers the reply.
/// </summary>
internal sealed class FrameJob
{
    // With fewer channel entries than this, waking a second thread takes longer than the work that it would take over.
    private const int MinSharedEntries = 1024;

    private readonly Call _call;
    private readonly Engine _engine;
    private readonly FrameAccount _account;
    private readonly FrameRun _run;
    private Crew? _crew;
    private int _seats = 1;
    private long _start;
    private bool _hasBegun;
    private bool _hasPlace;
    private bool _failedCheck;

    /// <summary>A frame that comes with a refusal only waits for its turn to be answered.</summary>
    public FrameJob(ReceivedFrame frame, Call call, FrameAccount account, Refusal? refusal)
    {
        (Frame, _call, _engine, _account) = (frame, call, call.Engine, account);
        Lane = _engine.Lanes.For(frame, account.Shape);
        Reply = new Reply(_engine.Buffers) { Refusal = refusal };
        QueuedBytes = refusal is null ? frame.WholeBytes : frame.Length;
        _run = new FrameRun(frame, Reply, call, account);
    }

    public ReceivedFrame Frame { get; }

    public Lane Lane { get; }

    public Reply Reply { get; }

    /// <summary>What it counts for in its stream's queue.</summary>
    public long QueuedBytes { get; }

    /// <summary>
    /// The work done on the frame before it waited for a worker: the first checks, and reading its shared bytes.
    /// </summary>
    public long IntakeTicks { get; init; }

    /// <summary>Nothing known so far stands between this frame and its weights.</summary>
    public bool MayGetWeights => Reply.Refusal is null && !_failedCheck && Frame.WantsWeights;

    public bool IsUnstartedIn(Call owner) => owner == _call && !_hasBegun;

    /// <summary>
    /// False if the frame is refused, its call is abandoned or the lane is full, and then the reply is ready.
    /// </summary>
    public bool TryEnterLane()
    {
        Refusal? refusal = _call.Lifetime.Abandoned.IsCancellationRequested ? Failures.Abandoned : Reply.Refusal;
        if (refusal is null && (_hasPlace = _hasPlace || Lane.TryEnter()))
        {
            return true;
        }

        Shed(refusal ?? _engine.Lanes.LongIsFull());
        return false;
    }

    /// <summary>Readies the reply of a frame that will not begin.</summary>
    public void Shed(Refusal refusal)
    {
        Reply.Refusal = refusal;
        _start = _engine.Clock.GetTimestamp();
        Conclude();
    }

    /// <summary>
    /// Never throws. Returns what the lane should queue next: a job that gave way to others, or its call's next one.
    /// </summary>
    public FrameJob? Work(Worker worker)
    {
        // The newer frame inherits this turn. At the back of the lane it could be superseded too, and so on for ever.
        FrameJob? job = this;
        while (job is { _hasBegun: false } && job.TryStandAside(worker))
        {
            job = _call.Deliver(job, preferSameCell: true);
        }

        return job?.TakeTurn(worker);
    }

    /// <summary>Gives back the frame's memory, once its reply has been written or has no reader.</summary>
    public void Release()
    {
        Frame.Release();
        Reply.Release();
        _account.Close();
    }

    // True if this frame is now answered: as superseded, which takes a newer one that will get weights itself, or as bad.
    private bool TryStandAside(Worker worker)
    {
        FrameJob? newer =
            Frame.Options.SkipIfSuperseded && Frame.WantsWeights ? _call.NewerInCell(this, after: null) : null;
        if (newer is null)
        {
            return false;
        }

        // The newer frame may rest on this one's soundings. Taking them again, if this one is solved after all, changes
        // nothing.
        if (_run.TryKeepSoundings(worker))
        {
            while (newer is not null && !CanYieldTo(newer, worker))
            {
                newer = _call.NewerInCell(this, after: newer);
            }

            if (newer is null)
            {
                return false;
            }
        }

        _hasBegun = true;
        _run.End();
        Shed(Reply.Refusal ?? Failures.Superseded);
        return true;
    }

    private bool CanYieldTo(FrameJob newer, Worker worker)
    {
        if (!Coverage.IsAssured(newer.Frame, newer._account.Shape, Frame, _account.Shape))
        {
            return false;
        }

        newer._failedCheck = !_run.WouldAccept(worker, newer.Frame, newer._account.Shape);
        return !newer._failedCheck && TryMakePlaceFor(newer);
    }

    private bool TryMakePlaceFor(FrameJob newer)
    {
        if (!newer._hasPlace && newer.Lane == Lane)
        {
            (newer._hasPlace, _hasPlace) = (true, false);
        }

        return newer._hasPlace = newer._hasPlace || newer.Lane.TryEnter();
    }

    private FrameJob? TakeTurn(Worker worker)
    {
        if (!_hasBegun)
        {
            (_hasBegun, _start) = (true, _engine.Clock.GetTimestamp());
            if (!TryOpenStage(_run.Begin(worker)))
            {
                return Finish();
            }
        }

        Crew crew = _crew!;
        worker.Borrow(crew.Arrive());
        bool givesWay = false;
        while (!givesWay && crew.TryClaim(out int piece, out int working))
        {
            _run.Work(worker, piece, working);
            if (crew.FinishPiece() && !TryOpenStage(_run.Advance(worker)))
            {
                return Finish();
            }

            givesWay = Lane.HasWaiting;
        }

        crew.Depart(worker.GiveUpScratch(Lane.KeptScratchBytes));
        return givesWay ? this : null;
    }

    private bool TryOpenStage(int pieces)
    {
        if (pieces == 0)
        {
            return false;
        }

        bool isWorthSharing = Math.Max(_account.Shape.Entries, Frame.WholeBytes / (2 * sizeof(float))) >= MinSharedEntries;
        int wanted = isWorthSharing ? Math.Min(Lane.Workers, pieces) : 1;
        while (_seats < wanted && _account.TryReserve(_account.Cost.ScratchBytes))
        {
            _seats++;
        }

        _crew ??= new Crew();
        for (int called = _crew.Open(pieces, Math.Min(_seats, wanted)); called > 0; called--)
        {
            Lane.Post(this);
        }

        return true;
    }

    private FrameJob? Finish()
    {
        // A client that has given up on its frame may already use that memory for another.
        if (Reply.Precoders > 0 && Frame.Fields.WeightsOut is { } range)
        {
            bool isAbandoned = _call.Lifetime.Abandoned.IsCancellationRequested;
            Reply.Refusal = isAbandoned ? Failures.Abandoned : _engine.SharedOutput.Write(range, Reply.Solution!);
        }

        Conclude();
        _run.End();
        return _call.Deliver(this, preferSameCell: false);
    }

    private void RecordTiming(long end)
    {
        double microsecondsPerTick = 1e6 / _engine.Clock.TimestampFrequency;
        V1.Timing timing = Reply.Timing;
        timing.QueueUs = (float)((_start - Frame.Arrival - IntakeTicks) * microsecondsPerTick);
        timing.SolveUs = (float)((end - _start + IntakeTicks) * microsecondsPerTick);
        timing.BudgetExceeded =
            Frame.Options.TimeBudgetUs is > 0 and uint budget && (double)timing.QueueUs + timing.SolveUs > budget;
    }

    private void Conclude()
    {
        Reply.Encode(Frame);
        RecordTiming(_engine.Clock.GetTimestamp());
        Reply.Seal();
        Frame.Release();
        if (_hasPlace)
        {
            _hasPlace = false;
            Lane.Leave();
        }
    }
}
