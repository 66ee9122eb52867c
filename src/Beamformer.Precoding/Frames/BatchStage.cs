using Beamformer.Precoding.Batches;
using Beamformer.Precoding.Batches.Data;

namespace Beamformer.Precoding.Frames;

/// <summary>
/// Solves the subbands side by side in single precision, where batches cover the frame. A piece is one batch. The
/// subbands that it settles leave <see cref="FrameContext.Unsolved"/>: with pooled limits, all of them or none.
/// </summary>
internal sealed class BatchStage(FrameContext context) : IFrameStage
{
    /// <summary>A pass over pooled subbands leaves the rest of the time to the finish, and to any further passes.</summary>
    private const double PassShare = 0.6;

    private readonly BatchProblem _problem = new(context.Frame);

    private readonly BatchState _stateWithoutCell = new();
    private readonly BatchState _stateBeforeFrame = new();
    private BatchRun? _run;
    private Deadline _deadline;
    private bool _hasRun;

    public int Pieces => _run?.Pieces ?? 0;

    public long SizeInBytes => _stateWithoutCell.SizeInBytes + _stateBeforeFrame.SizeInBytes + (_run?.SizeInBytes ?? 0);

    private BatchState State => context.Cell?.Batches ?? _stateWithoutCell;

    /// <summary>True if batches cover the frame.</summary>
    public bool Start()
    {
        _hasRun = _problem.TryLoad();
        if (!_hasRun)
        {
            return false;
        }

        _stateWithoutCell.Forget();
        _stateBeforeFrame.CopyFrom(State);
        _run ??= BatchRun.For(context.SerialScratch!.Kernels.Width, _problem);
        _run.Start(State);
        _stateBeforeFrame.MakeRoomFor(State);
        SetDeadline(_run);
        return true;
    }

    public void Work(FrameScratch scratch, int piece, int workers) =>
        _run!.Work(scratch.Batches, State, piece, FrameBudget.Share(_deadline, Pieces - piece, workers), context.Results);

    /// <summary>Call when every piece has ended. True if the stage must run again.</summary>
    public bool Advance()
    {
        BatchRun run = _run!;
        if (run.Advance(State))
        {
            SetDeadline(run);
            return true;
        }

        _deadline = default;
        Span<int> unsolved = context.Unsolved.Span;
        int count = 0;
        foreach (int subband in unsolved)
        {
            if (!run.IsSettled(subband))
            {
                unsolved[count++] = subband;
            }
        }

        context.Unsolved.Resize(count);
        return false;
    }

    /// <summary>Gives the cell back the state that it had, for a frame that is refused after its batches.</summary>
    public void Undo()
    {
        if (_hasRun)
        {
            State.CopyFrom(_stateBeforeFrame);
        }
    }

    private void SetDeadline(BatchRun run)
    {
        Deadline whole = context.Frame.Options.Deadline;
        _deadline = run.IsPass ? FrameBudget.Fraction(whole, PassShare) : whole;
    }
}
