using Beamformer.Precoding.Batches;
using Beamformer.Precoding.Batches.Data;
using Beamformer.Precoding.Encodings;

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

    /// <summary>The state of a frame with no cell. For one with a cell, a copy to go back to if the frame is refused.</summary>
    private readonly BatchState _ownState = new();
    private BatchRun? _run;
    private Deadline _deadline;

    public int Pieces => _run?.Pieces ?? 0;

    public long SizeInBytes => _ownState.SizeInBytes + (_run?.SizeInBytes ?? 0);

    private BatchState State => context.Cell?.Batches ?? _ownState;

    /// <summary>True if batches cover the frame.</summary>
    public bool Start()
    {
        if (!_problem.TryLoad())
        {
            CheckUnsolvedEntries(hasRun: false);
            return false;
        }

        _ownState.Forget();
        if (context.Cell is { } cell)
        {
            _ownState.CopyFrom(cell.Batches);
        }

        _run ??= BatchRun.For(context.SerialScratch!.Kernels.Width, _problem);
        _run.Start(State);
        _ownState.MakeRoomFor(State);
        SetDeadline(_run);
        return true;
    }

    public void Work(FrameScratch scratch, int piece, int workers)
    {
        BatchTurn turn = new(piece, LikelyNext: piece + workers, FrameBudget.Share(_deadline, Pieces - piece, workers));
        _run!.Work(scratch.Batches, State, turn, context.Results);
    }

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
        CheckUnsolvedEntries(hasRun: true);
        return false;
    }

    /// <summary>
    /// Batches settle no subband with a bad entry, which saves them a pass over the frame. The others are checked here,
    /// before any of them changes its warm state; a lone one is checked as it is read.
    /// </summary>
    private void CheckUnsolvedEntries(bool hasRun)
    {
        if (context.Subbands == 1 || context.Frame.IsPredicted)
        {
            return;
        }

        foreach (int subband in context.Unsolved.Span)
        {
            if (MatrixCheck.EntryFault(context.Frame.Channels.Span[subband].View) is string fault)
            {
                if (hasRun)
                {
                    context.Cell?.Batches.CopyFrom(_ownState);
                }

                throw new InvalidProblemException($"channels[{subband}]", fault);
            }
        }
    }

    private void SetDeadline(BatchRun run)
    {
        Deadline whole = context.Frame.Options.Deadline;
        _deadline = run.IsPass ? FrameBudget.Fraction(whole, PassShare) : whole;
    }
}
