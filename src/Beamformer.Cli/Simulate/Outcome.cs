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
        result.Precoders.All(precoder => precoder.Status is Status.Solved or Status.StoppedEarly),
        result.Timing.BudgetExceeded);
}
