using Beamformer.Numerics;

namespace Beamformer.Precoding.Algorithms.Mmse;

/// <summary>
/// Decides whether the ADMM's products can do with single precision. Only the iterates depend on this: the finish step
/// sets the powers and measures the SINRs in double precision.
/// </summary>
internal static class SinglePrecision
{
    /// <summary>
    /// Over 80,000 iterates of all kinds, an SINR was off by at most 6e-7 times the amplification. So this costs at most
    /// 0.004 dB, which is less than the finest run's own tolerance.
    /// </summary>
    private const double GreatestAmplification = 1500;

    /// <summary>Signals whose power is between this and its reciprocal stay well inside a float's range.</summary>
    private const double PowerRange = 1e20;

    /// <summary>
    /// Rounding errors scale with the signals' common size, and grow by up to the greatest penalty in the filter. They
    /// matter beside the faintest thing that any user must hear: its noise, or its own signal.
    /// </summary>
    /// <param name="cones">The users' targets, noise and penalties.</param>
    /// <param name="level">The common factor on the targets.</param>
    /// <param name="signalPower">What all users together are to receive.</param>
    public static bool Suffices(RowCones cones, double level, double signalPower)
    {
        ReadOnlySpan<double> targets = cones.Ratio.Span;
        ReadOnlySpan<double> noise = cones.Floor.Span;
        ReadOnlySpan<double> penalties = cones.Penalty.Span;
        double faintest = double.PositiveInfinity;
        double greatestPenalty = 1;
        for (int user = 0; user < noise.Length; user++)
        {
            faintest = double.MinNative(faintest, noise[user] * double.MinNative(1, level * targets[user]));
            greatestPenalty = double.MaxNative(greatestPenalty, penalties[user]);
        }

        double meanPower = signalPower / noise.Length;
        double amplification = greatestPenalty * Math.Sqrt(Math.Max(1, meanPower / faintest));
        return amplification <= GreatestAmplification && meanPower is > 1 / PowerRange and < PowerRange;
    }
}
