using Beamformer.Precoding;
using Beamformer.V1;
using Google.Protobuf;
using Google.Protobuf.Collections;

namespace Beamformer.Server.Wire;

/// <summary>Presents a checked frame to the solver, copying nothing.</summary>
internal static class ProblemMapping
{
    private static readonly SumRate PlainRates = new();

    public static PrecodingProblem ToProblem(this ReceivedFrame frame, int subband) => new()
    {
        Channel = frame.Channels[subband].View(frame.Buffer),
        InitialWeights = frame.InitialWeights.Count > 0 ? frame.InitialWeights[subband].View(frame.Buffer) : default,
        Objective = ToObjective(frame.Fields),
        UserIds = frame.Fields.UserIds.AsSpan(),
        Groups = frame.Fields.Groups.AsSpan(),
        NoisePower = frame.Fields.NoisePower.AsSpan(),
        TotalPower = frame.Fields.Power?.Total ?? 0,
        AntennaPower = frame.Fields.Power is { } power ? power.PerAntenna.AsSpan() : default,
    };

    public static SolveOptions ToSolveOptions(this SolverOptions options, Deadline deadline) => new()
    {
        Algorithm = (PrecodingAlgorithm)options.Algorithm,
        Deadline = deadline,
        Certify = options.Certify,
        ColdStart = options.ColdStart,
        WeightEncoding = options.WeightEncoding == Encoding.Unspecified ? null : options.WeightEncoding.ToLayout(),
        Initializer = (ScaInitializer)options.Initializer,
        FairnessMethod = (ScaFairness)options.FairnessMethod,
        GlobalTolerance = options.GlobalTolerance,
    };

    public static ReadOnlySpan<T> AsSpan<T>(this RepeatedField<T> list)
        where T : unmanaged => UnsafeCollectionOperations.AsSpan(list);

    private static Objective ToObjective(Frame frame)
    {
        switch (frame.ObjectiveCase)
        {
            case Frame.ObjectiveOneofCase.MinPower:
                return Objective.MinPower(frame.MinPower.SinrTargetsDb.AsSpan());
            case Frame.ObjectiveOneofCase.MaxMinFair:
                return Objective.MaxMinFair(frame.MaxMinFair.SinrWeightsDb.AsSpan());
            case Frame.ObjectiveOneofCase.SumRate:
                return Objective.SumRate(frame.SumRate.Weights.AsSpan(), frame.SumRate.MinRates.AsSpan(), frame.SumRate.RateSplitting);
            case Frame.ObjectiveOneofCase.EnergyEfficiency:
                EnergyEfficiency efficiency = frame.EnergyEfficiency;
                SumRate rates = efficiency.Rates ?? PlainRates;
                return Objective.EnergyEfficiency(
                    efficiency.AmplifierInefficiency, efficiency.CircuitPower, rates.Weights.AsSpan(), rates.MinRates.AsSpan(), rates.RateSplitting);
            default:
                return default;
        }
    }
}
