namespace Beamformer.Simulation;

/// <summary>
/// Shadowing in dB as a function of position, with covariance 4² × 2^(−distance / 9 m). It is a sum of random plane waves,
/// so a user who arrives late is correlated with its neighbours like any other.
/// </summary>
internal sealed class ShadowField
{
    private const double DeviationDb = 4;
    private const double HalvingMetres = 9;
    private const int Waves = 128;

    private readonly (double X, double Y, double Phase)[] _waves = new (double, double, double)[Waves];

    public ShadowField(Random random)
    {
        for (int wave = 0; wave < Waves; wave++)
        {
            // The spectrum of an exponential covariance is the bivariate Cauchy law: two Gaussians over a third.
            double scale = Math.Log(2) / HalvingMetres / random.NextGaussian();
            _waves[wave] = (scale * random.NextGaussian(), scale * random.NextGaussian(), Math.Tau * random.NextDouble());
        }
    }

    public double At(double x, double y) =>
        DeviationDb * Math.Sqrt(2.0 / Waves) * _waves.Sum(wave => Math.Cos((wave.X * x) + (wave.Y * y) + wave.Phase));
}
