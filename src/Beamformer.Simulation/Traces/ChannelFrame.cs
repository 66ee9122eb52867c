using System.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Simulation;

/// <summary>One frame of channel state under y = H W s + n. It shares no memory with any other frame.</summary>
/// <param name="Antennas">The number of columns.</param>
/// <param name="Subbands">One row-major users × antennas matrix for each subband.</param>
/// <param name="UserIds">The rows' names. A user who has left never returns.</param>
/// <param name="Groups">The rows' multicast groups. Empty: unicast.</param>
/// <param name="NoisePower">The same for every user.</param>
internal sealed record ChannelFrame(int Antennas, Complex[][] Subbands, ulong[] UserIds, uint[] Groups, double NoisePower)
{
    public int Users => UserIds.Length;

    /// <summary>The first subband.</summary>
    public Complex[] Channel => Subbands[0];

    public Matrix<Complex> ToMatrix(int subband = 0) => Matrix<Complex>.Build.DenseOfRowMajor(Users, Antennas, Subbands[subband]);
}
