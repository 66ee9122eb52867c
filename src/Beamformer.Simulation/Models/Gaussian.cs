using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;

namespace Beamformer.Simulation;

/// <summary>Draws of zero mean and unit variance.</summary>
internal static class Gaussian
{
    public static double NextGaussian(this Random random) => Normal.Sample(random, 0, 1);

    public static Complex NextComplexGaussian(this Random random) => new Complex(random.NextGaussian(), random.NextGaussian()) * Constants.Sqrt1Over2;

    /// <summary>The share of a fresh draw that keeps a Gauss-Markov process at its variance.</summary>
    public static double Innovation(double correlation) => Math.Sqrt(1 - (correlation * correlation));
}
