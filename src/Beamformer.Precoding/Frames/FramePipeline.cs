using System.Runtime.ExceptionServices;
using Beamformer.Precoding.Encodings;

namespace Beamformer.Precoding.Frames;

/// <summary>Takes one frame at a time through its stages. Any thread may work on a piece; one advances between stages.</summary>
internal sealed class FramePipeline
{
    private readonly Lock _gate = new();
    private readonly SoundingStage _soundings;
    private readonly BatchStage _batches;
    private readonly SubbandStage _subbands;
    private readonly PooledStages _pooled;
    private IEnumerator<IFrameStage?> _stages;
    private volatile ExceptionDispatchInfo? _failure;
    private int _failedPiece;

    public FramePipeline()
    {
        _soundings = new SoundingStage(Context);
        _batches = new BatchStage(Context);
        _subbands = new SubbandStage(Context);
        _pooled = new PooledStages(Context);
        _stages = Stages();
    }

    public FrameContext Context { get; } = new();

    public bool IsRunning { get; private set; }

    public long SizeInBytes => Context.SizeInBytes + _batches.SizeInBytes + _pooled.SizeInBytes;

    /// <summary>Takes a checked frame, and returns the pieces of its first stage.</summary>
    public int Begin(FrameScratch scratch, in FrameProblem frame, in SolveOptions options, CellState? cell)
    {
        Context.Frame.CopyFrom(frame, options);
        Context.Cell = cell;
        IsRunning = true;
        return Advance(scratch);
    }

    /// <summary>
    /// Solves an unchecked frame that <see cref="FrameProblem.IsLoneSubband"/>, without the stages. It has nothing to share
    /// out, and copying and staging it would show in the time of a small solve. The subband's solver makes every check,
    /// and does so before it changes the warm state.
    /// </summary>
    public void SolveLoneSubband(FrameScratch scratch, in FrameProblem frame, in SolveOptions options, CellState? cell)
    {
        try
        {
            Context.Cell = cell;
            Context.Prediction.Clear();
            Context.MakeRoom(subbands: 1);
            _subbands.Solve(scratch, 0, frame.With(frame.Channels[0].View), options);
            Context.End(isSolved: true);
        }
        catch (Exception error)
        {
            GiveUp(scratch, error);
            throw;
        }
    }

    /// <summary>A failure is kept for <see cref="Advance"/>, since other pieces may still be running.</summary>
    public void Work(FrameScratch scratch, int piece, int workers)
    {
        IFrameStage stage = (IsRunning ? _stages.Current : null) ?? throw new InvalidOperationException("No frame is in progress.");
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)piece, (uint)stage.Pieces, nameof(piece));
        try
        {
            if (_failure is null || piece < _failedPiece)
            {
                stage.Work(scratch, piece, workers);
            }
        }
        catch (Exception error)
        {
            Fail(piece, error);
            scratch.WasInterrupted |= error is not InvalidProblemException;
        }
    }

    /// <summary>Returns the pieces of the next stage that has any, or 0 when the frame is solved.</summary>
    public int Advance(FrameScratch scratch)
    {
        try
        {
            _failure?.Throw();
            Context.SerialScratch = scratch;
            while (IsRunning && _stages.MoveNext() && _stages.Current is { } stage)
            {
                if (stage.Pieces > 0)
                {
                    return stage.Pieces;
                }
            }

            IsRunning = false;
            return 0;
        }
        catch (Exception error)
        {
            GiveUp(scratch, error);
            throw;
        }
        finally
        {
            Context.SerialScratch = null;
        }
    }

    /// <summary>Drops the last frame's results, or gives up the frame in progress.</summary>
    public void Reset()
    {
        Context.End(isSolved: false);
        _stages = IsRunning ? Stages() : _stages;
        _failure = null;
        IsRunning = false;
    }

    /// <summary>Anything but a refusal may have left the warm state and the scratch half written.</summary>
    private void GiveUp(FrameScratch scratch, Exception error)
    {
        if (error is not InvalidProblemException)
        {
            Context.Cell?.ClearWarmState();
            scratch.WasInterrupted = true;
        }

        Reset();
    }

    /// <summary>The pipeline. Null ends a frame; one enumerator serves frame after frame, so that none allocates.</summary>
    private IEnumerator<IFrameStage?> Stages()
    {
        while (true)
        {
            Context.Prediction.Clear();
            if (Context.Frame.IsPredicted)
            {
                yield return _soundings.Admit();
                yield return Context.Prediction.Prepare();
                yield return Context.Pilots.Prepare();
                Context.Pilots.Conclude();
            }

            Context.MakeRoom(Context.Frame.Subbands);
            for (bool hasWork = _batches.Start(); hasWork; hasWork = _batches.Advance())
            {
                yield return _batches;
            }

            CheckUnsolvedEntries();
            if (_pooled.IsNeeded && Context.Unsolved.Length > 0)
            {
                _pooled.Begin();
                do
                {
                    yield return _pooled.Round;
                }
                while (_pooled.Couple());

                yield return _pooled.Finish;
            }
            else
            {
                yield return _subbands;
            }

            // An algorithm can still refuse given channels, so their frame's soundings wait until it has not.
            if (!Context.Frame.IsPredicted)
            {
                yield return _soundings.Admit();
            }

            Context.End(isSolved: true);
            yield return null;
        }
    }

    /// <summary>
    /// Batches settle no subband with a bad entry, which saves them a pass over the frame. The others are checked here,
    /// before any of them changes its warm state; a lone one is checked as it is read.
    /// </summary>
    private void CheckUnsolvedEntries()
    {
        if (Context.Subbands == 1 || Context.Frame.IsPredicted)
        {
            return;
        }

        foreach (int subband in Context.Unsolved.Span)
        {
            if (MatrixCheck.EntryFault(Context.Frame.Channels.Span[subband].View) is string fault)
            {
                _batches.Undo();
                throw new InvalidProblemException($"channels[{subband}]", fault);
            }
        }
    }

    /// <summary>The lowest piece's failure is kept, so that the message does not depend on which thread came first.</summary>
    private void Fail(int piece, Exception error)
    {
        lock (_gate)
        {
            if (_failure is null || piece < _failedPiece)
            {
                _failedPiece = piece;
                _failure = ExceptionDispatchInfo.Capture(error);
            }
        }
    }
}
