using Beamformer.Precoding;

namespace Beamformer.Server.Wire;

/// <summary>What became of one subband: an encoded precoder, or a refusal.</summary>
internal readonly record struct SubbandOutcome(int EncodedBytes, PrecodingStatus Status, PrecodingAlgorithm Algorithm, int Iterations, bool WarmStarted)
{
    public Refusal? Refusal { get; init; }
}
