using System.Numerics;

namespace Beamformer.Simulation;

/// <summary>One user's row of the channel, as it moves from frame to frame.</summary>
internal interface ILink
{
    void Advance();

    void CopyTo(int subband, Span<Complex> row);
}
