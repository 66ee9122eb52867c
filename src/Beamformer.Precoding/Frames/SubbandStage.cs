using Beamformer.Precoding.Preparation;

namespace Beamformer.Precoding.Frames;

/// <summary>Solves and finishes each unsolved subband on its own, in double precision. A piece is one subband.</summary>
internal sealed class SubbandStage(FrameContext context) : IFrameStage
{
    public int Pieces => context.Unsolved.Length;

    public void Work(FrameScratch scratch, int piece, int workers)
    {
        StoredFrame frame = context.Frame;
        int subband = context.Unsolved.Span[piece];
        SolveOptions options = frame.Options with { Deadline = FrameBudget.Share(frame.Options.Deadline, Pieces - piece, workers) };
        Solve(scratch, subband, frame.Subband(subband), options);
    }

    /// <summary>A refusal of the channel names its subband.</summary>
    public void Solve(FrameScratch scratch, int subband, in PrecodingProblem problem, in SolveOptions options)
    {
        try
        {
            scratch.Subbands.Solve(problem, options, context.Result(subband), context.Cell?.Subband(subband));
        }
        catch (InvalidProblemException error) when (error.Field == "channels")
        {
            throw new InvalidProblemException($"channels[{subband}]", error.Detail);
        }
    }
}
