using Beamformer.V1;

namespace Beamformer.Cli;

/// <summary>The figures of one frame's result. Over its subbands, the SINR is the worst, and the power and iterations are the mean.</summary>
internal readonly record struct Outcome(double RoundTripUs, double SolveUs, double Iterations, double WorstSinrDb, double Power, bool TargetsMet, bool OverBudget)
{
    public static Outcome Of(FrameResult result, TimeSpan roundTrip) => new(
        roundTrip.TotalMicroseconds,
        result.Timing.SolveUs,
        result.Precoders.Average(precoder => precoder.Iterations),
        result.Precoders.Min(precoder => precoder.SinrDb.Min()),
        result.Precoders.Average(precoder => precoder.TotalPower),
        result.Precoders.All(Solution.MeetsTargets),
        result.Timing.BudgetExceeded);

    /// <summary>Powers compare only where both met the targets. On any other frame, what counts is the worst user's SINR.</summary>
    public (bool InPower, double Decibels) GainOver(Outcome other, bool hasTargets) =>
        hasTargets && TargetsMet && other.TargetsMet ? (true, 10 * Math.Log10(other.Power / Power)) : (false, WorstSinrDb - other.WorstSinrDb);
}
