using System.Numerics;
using MathNet.Numerics;

namespace Beamformer.Simulation;

/// <summary>Rayleigh fading at a half-wavelength linear array, from scatterers whose angles are Gaussian about the user's.</summary>
internal sealed class LocalScattering
{
    public const double SpreadRadians = 10 * Constants.Degree;

    private readonly int _antennas;
    private readonly double[] _amplitudes;
    private readonly Complex[] _phaseSteps;

    /// <summary>The azimuth is in radians from broadside; the gain is each antenna's mean power.</summary>
    public LocalScattering(int antennas, double azimuth, double gain)
    {
        // Rays over four deviations each way, closer together than the array can resolve.
        double[] deviations = Generate.LinearSpaced(antennas + 32, -4, 4);
        double[] powers = Array.ConvertAll(deviations, deviation => Math.Exp(-deviation * deviation / 2));
        double total = powers.Sum();
        _antennas = antennas;
        _amplitudes = Array.ConvertAll(powers, power => Math.Sqrt(gain * power / total));
        _phaseSteps = Array.ConvertAll(deviations, deviation => Complex.FromPolarCoordinates(1, Math.PI * Math.Sin(azimuth + (deviation * SpreadRadians))));
    }

    public Complex[] Draw(Random random)
    {
        Complex[] rays = Array.ConvertAll(_amplitudes, amplitude => amplitude * random.NextComplexGaussian());
        Complex[] row = new Complex[_antennas];
        for (int antenna = 0; antenna < row.Length; antenna++)
        {
            Complex sum = Complex.Zero;
            for (int ray = 0; ray < rays.Length; ray++)
            {
                sum += rays[ray];
                rays[ray] *= _phaseSteps[ray];
            }

            row[antenna] = sum;
        }

        return row;
    }
}
