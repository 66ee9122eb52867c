using Beamformer.Numerics;
using Beamformer.Precoding.Batches.Data;

namespace Beamformer.Precoding.Batches;

/// <summary>
/// One frame's way through its batches, in stages with one piece for each batch. Subbands with limits of their own take
/// one stage. Pooled ones take a stage for each pass at new prices, and one to finish.
/// </summary>
internal abstract class BatchRun
{
    public abstract int Pieces { get; }

    /// <summary>Another stage must follow the present one, so this one may not use up the time.</summary>
    public abstract bool IsPass { get; }

    public abstract long SizeInBytes { get; }

    public static BatchRun For(VectorWidth width, BatchProblem problem) => width switch
    {
        VectorWidth.Bits512 => new BatchRun<SingleLanes512>(problem),
        VectorWidth.Bits256 => new BatchRun<SingleLanes256>(problem),
        VectorWidth.Bits128 => new BatchRun<SingleLanes128>(problem),
        _ => throw new ArgumentOutOfRangeException(nameof(width), width, "Expected 128, 256 or 512 bits."),
    };

    /// <summary>Starts the frame that the problem has loaded.</summary>
    public abstract void Start(BatchState state);

    /// <summary>Takes the results of all the frame's subbands, and writes only its own batch's.</summary>
    public abstract void Work(
        BatchScratch scratch, BatchState state, int piece, in Deadline deadline, ReadOnlySpan<PrecodingResult> results);

    /// <summary>Call when every piece has ended. True if there is another stage.</summary>
    public abstract bool Advance(BatchState state);

    /// <summary>After the last stage: this subband's result stands.</summary>
    public abstract bool IsSettled(int subband);
}

internal sealed class BatchRun<T>(BatchProblem problem) : BatchRun
    where T : unmanaged, ISingleLanes<T>
{
    /// <summary>Prices that take longer than this to settle are left to the double-precision solver.</summary>
    private const int MostPasses = 60;

    /// <summary>Another pass needs time for itself, and about as much again for the finish.</summary>
    private const int PassesOfTime = 2;

    private readonly BatchPool<T> _pool = new(problem);
    private uint[] _settledLanes = [];
    private int _passes;
    private bool _isFinishing;
    private long _passStarted;

    public override int Pieces => problem.Batches(T.Count);

    public override bool IsPass => problem.IsPooled && !_isFinishing;

    public override long SizeInBytes => _pool.SizeInBytes;

    public override void Start(BatchState state)
    {
        Capacity.Ensure(ref _settledLanes, Pieces).Clear();
        state.Follow(problem);
        _passes = 0;
        _isFinishing = false;
        if (problem.IsPooled)
        {
            _passStarted = problem.Frame.Options.Deadline.Clock?.GetTimestamp() ?? 0;
            _pool.Start(state);
        }
    }

    public override void Work(
        BatchScratch scratch, BatchState state, int piece, in Deadline deadline, ReadOnlySpan<PrecodingResult> results)
    {
        BatchSolver<T> solver = scratch.Solver<T>();
        int first = piece * T.Count;
        ReadOnlySpan<PrecodingResult> own = results[first..Math.Min(first + T.Count, problem.Subbands)];
        if (!problem.IsPooled)
        {
            _settledLanes[piece] = solver.Solve(problem, state, piece, deadline, own);
        }
        else if (_isFinishing)
        {
            solver.FinishPooled(problem, _pool, piece, own);
        }
        else
        {
            solver.SolvePooled(problem, state, _pool, piece, isFirstPass: _passes == 0, deadline);
        }
    }

    public override bool Advance(BatchState state)
    {
        if (!problem.IsPooled)
        {
            return false;
        }

        bool isSettled = !_isFinishing && _pool.IsSound && _pool.Couple(state);
        if (!_pool.IsSound || _passes == MostPasses)
        {
            state.Forget();
            return false;
        }

        if (_isFinishing)
        {
            _settledLanes.AsSpan().Fill(uint.MaxValue);
            return false;
        }

        _isFinishing = isSettled || !HasTimeForPass();
        if (_isFinishing)
        {
            _pool.Fit(isSettled);
        }
        else
        {
            _passes++;
        }

        return true;
    }

    public override bool IsSettled(int subband) => Lane.Has(_settledLanes[subband / T.Count], subband % T.Count);

    private bool HasTimeForPass()
    {
        Deadline deadline = problem.Frame.Options.Deadline;
        long now = deadline.Clock?.GetTimestamp() ?? 0;
        long lastPass = now - _passStarted;
        _passStarted = now;
        bool fits = deadline.Clock is null || now + (PassesOfTime * lastPass) < deadline.Timestamp;
        return fits && !deadline.Cancellation.IsCancellationRequested;
    }
}
