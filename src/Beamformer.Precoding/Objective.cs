namespace Beamformer.Precoding;

/// <summary>What to optimise. Each list holds one value for each user, or one for all.</summary>
public readonly ref struct Objective
{
    /// <summary>Which objective this is.</summary>
    public ObjectiveKind Kind { get; private init; }

    internal ReadOnlySpan<double> SinrDb { get; private init; }

    internal ReadOnlySpan<double> RateWeights { get; private init; }

    internal ReadOnlySpan<double> MinRates { get; private init; }

    internal bool RateSplitting { get; private init; }

    internal double AmplifierInefficiency { get; private init; }

    internal double CircuitPower { get; private init; }

    /// <summary>The least total power that gives every user its SINR.</summary>
    public static Objective MinPower(ReadOnlySpan<double> sinrTargetsDb) => new() { Kind = ObjectiveKind.MinPower, SinrDb = sinrTargetsDb };

    /// <summary>The greatest least SINR / weight, linear. No weights: 0 dB each.</summary>
    public static Objective MaxMinFair(ReadOnlySpan<double> sinrWeightsDb = default) => new() { Kind = ObjectiveKind.MaxMinFair, SinrDb = sinrWeightsDb };

    /// <summary>The greatest weighted sum of unicast rates, in bit/s/Hz. Rate splitting adds a common beam, the last column.</summary>
    public static Objective SumRate(ReadOnlySpan<double> weights = default, ReadOnlySpan<double> minRates = default, bool rateSplitting = false) =>
        new() { Kind = ObjectiveKind.SumRate, RateWeights = weights, MinRates = minRates, RateSplitting = rateSplitting };

    /// <summary>The greatest weighted sum rate / (amplifier inefficiency × power + circuit power).</summary>
    public static Objective EnergyEfficiency(
        double amplifierInefficiency,
        double circuitPower,
        ReadOnlySpan<double> weights = default,
        ReadOnlySpan<double> minRates = default,
        bool rateSplitting = false) =>
        SumRate(weights, minRates, rateSplitting) with
        {
            Kind = ObjectiveKind.EnergyEfficiency,
            AmplifierInefficiency = amplifierInefficiency,
            CircuitPower = circuitPower,
        };
}
