using Beamformer.Numerics;

namespace Beamformer.Precoding.Frames;

/// <summary>
/// Turns a whole frame into precoders. It holds grow-only scratch memory, so keep one for each thread. It starts no
/// threads: to spread a frame over your own, call <see cref="Begin"/>, then <see cref="Work"/> for each piece on any
/// solver, then <see cref="Advance"/>, until no pieces are left.
/// </summary>
public sealed class FrameSolver
{
    private FrameScratch _scratch;

    /// <summary>Uses the widest vectors that this machine runs at full speed.</summary>
    public FrameSolver()
        : this(Kernels.Widest)
    {
    }

    internal FrameSolver(Kernels kernels) => _scratch = new FrameScratch(kernels);

    /// <summary>About how much scratch memory the solver holds. To free it, drop the solver.</summary>
    public long ScratchBytes { get; private set; }

    /// <summary>Solves a frame on this thread, starting from the cell's state and then updating it.</summary>
    /// <exception cref="InvalidProblemException">The frame is malformed, or the algorithm does not cover it.</exception>
    public void Solve(in FrameProblem frame, in SolveOptions options, FrameSolution solution, CellState? cell = null)
    {
        for (int pieces = Begin(frame, options, solution, cell); pieces > 0; pieces = Advance(solution))
        {
            for (int piece = 0; piece < pieces; piece++)
            {
                Work(solution, piece);
            }
        }
    }

    /// <summary>
    /// Refuses what is malformed in a frame, without a cell and without solving. A frame that passes can still be refused
    /// for what only its cell or its algorithm shows.
    /// </summary>
    /// <exception cref="InvalidProblemException">The frame is malformed.</exception>
    public void Check(in FrameProblem frame, in SolveOptions options) =>
        _scratch.Check.Run(frame, options, store: null, isThorough: true);

    /// <summary>Also refuses soundings and predictions that do not fit a cell, which it does not change.</summary>
    /// <exception cref="InvalidProblemException">The frame is malformed, or the cell lacks its users.</exception>
    public void Check(in FrameProblem frame, in SolveOptions options, CellState cell)
    {
        ArgumentNullException.ThrowIfNull(cell);
        _scratch.Check.Run(frame, options, cell.Soundings, isThorough: true);

        // A host that goes on to keep the soundings must first know that the algorithm will take the channels.
        if (frame.ChangesSoundings && !frame.Channels.IsEmpty)
        {
            using ScratchUse use = new(this);
            _scratch.Subbands.CheckCoverage(frame.With(frame.Channels[0].View), options);
        }
    }

    /// <summary>
    /// Checks a frame and copies its lists. Returns the number of pieces in its first stage, or 0 if it is done: a plain frame
    /// of one subband is solved here and now.
    /// </summary>
    /// <exception cref="InvalidProblemException">The frame is malformed. The cell is left as it was.</exception>
    public int Begin(in FrameProblem frame, in SolveOptions options, FrameSolution solution, CellState? cell = null)
    {
        ArgumentNullException.ThrowIfNull(solution);
        using ScratchUse use = new(this);
        solution.Pipeline.Reset();
        if (frame.IsLoneSubband)
        {
            solution.Pipeline.SolveLoneSubband(_scratch, frame, options, cell);
            return 0;
        }

        _scratch.Check.Run(frame, options, cell?.Soundings ?? solution.Pipeline.Context.OwnSoundings, isThorough: false);
        return solution.Pipeline.Begin(_scratch, frame, options, cell);
    }

    /// <summary>
    /// Does one piece of the present stage. Start the pieces in ascending order, each once; they may run side by side on
    /// different solvers. A piece that fails makes <see cref="Advance"/> throw.
    /// </summary>
    /// <param name="solution">The frame in progress.</param>
    /// <param name="piece">From 0 up to the stage's count.</param>
    /// <param name="workers">The threads now on this frame, by which a deadline is shared out.</param>
    public void Work(FrameSolution solution, int piece, int workers = 1)
    {
        ArgumentNullException.ThrowIfNull(solution);
        ArgumentOutOfRangeException.ThrowIfLessThan(workers, 1);
        using ScratchUse use = new(this);
        solution.Pipeline.Work(_scratch, piece, workers);
    }

    /// <summary>Call when every piece of a stage has ended. Returns the next stage's pieces, or 0 when the frame is solved.</summary>
    /// <exception cref="InvalidProblemException">The algorithm does not cover the frame, or a matrix holds a bad entry.</exception>
    public int Advance(FrameSolution solution)
    {
        ArgumentNullException.ThrowIfNull(solution);
        using ScratchUse use = new(this);
        return solution.Pipeline.Advance(_scratch);
    }

    /// <summary>Counts what the scratch grows by during one call, and replaces it if the call spoiled it.</summary>
    private readonly ref struct ScratchUse(FrameSolver solver)
    {
        private readonly long _reservedBefore = AlignedBuffer.BytesReservedByThread;

        public void Dispose()
        {
            solver.ScratchBytes += AlignedBuffer.BytesReservedByThread - _reservedBefore;
            if (solver._scratch.IsSpoiled)
            {
                solver._scratch = new FrameScratch(solver._scratch.Kernels);
                solver.ScratchBytes = 0;
            }
        }
    }
}
