using Beamformer.Precoding;

namespace Beamformer.Server.Scheduling;

/// <summary>A solver's scratch, and the right to keep one core busy. A lane lends it to one thread at a time.</summary>
internal class Worker
{
    private PrecodingSolver _solver = new();
    private PrecodingResult _result = new();

    /// <summary>The result is valid until the next solve.</summary>
    public virtual PrecodingResult Solve(in PrecodingProblem problem, in SolveOptions options, WarmState? warmState)
    {
        _solver.Solve(problem, options, _result, warmState);
        return _result;
    }

    public void DropScratch() => (_solver, _result) = (new PrecodingSolver(), new PrecodingResult());

    /// <summary>One huge frame must not pin its scratch for good.</summary>
    public void TrimScratch(long keptBytes)
    {
        if (_solver.ScratchBytes > keptBytes)
        {
            DropScratch();
        }
    }
}
