using System.Numerics;

namespace Beamformer.Simulation;

/// <summary>
/// A geostationary forward link with full frequency reuse and one feed for each spot beam. As in Vázquez et al., the channel is
/// divided by the receiver's noise amplitude. One watt gives 0 dB at a beam's centre under a clear sky, which is about
/// what a 52 dBi beam gives a 60 cm dish over 500 MHz at 20 GHz.
/// </summary>
internal sealed class SatellitePropagation(TraceSettings settings, Random random) : IPropagation
{
    private readonly Complex[] _centres = SpotBeams.Centres(settings.Antennas);

    public double NoisePower => 1;

    public ILink Admit(int beam)
    {
        Complex position = _centres[beam % _centres.Length] + SpotBeams.DrawOffset(random);
        return new SatelliteLink(settings, Array.ConvertAll(_centres, centre => SpotBeams.Amplitude((position - centre).Magnitude)), random);
    }
}
