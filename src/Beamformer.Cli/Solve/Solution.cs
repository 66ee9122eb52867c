using System.Numerics;
using Beamformer.Client;
using Beamformer.V1;

namespace Beamformer.Cli;

/// <summary>One subband's problem and its answer.</summary>
internal sealed record Solution(Frame Frame, int Subband, Precoder Precoder)
{
    public static bool MeetsTargets(Precoder precoder) => precoder.Status is Status.Solved or Status.StoppedEarly;

    public double[] AntennaPowers() =>
        [.. MatrixPacking.Unpack(Precoder.Weights).Chunk((int)Precoder.Weights.Columns).Select(row => row.Sum(weight => (weight * Complex.Conjugate(weight)).Real))];
}
