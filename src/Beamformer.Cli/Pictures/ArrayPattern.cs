using System.Numerics;

namespace Beamformer.Cli;

/// <summary>Directions as a half-wavelength linear array sees them: the channel towards θ has entries exp(jπ n sin θ).</summary>
internal static class ArrayPattern
{
    /// <summary>From -90° to 90°, with several samples in each lobe.</summary>
    public static double[] Angles(int antennas)
    {
        int steps = Math.Clamp(8 * antennas, 720, 2880);
        return [.. Enumerable.Range(0, steps + 1).Select(step => -90 + (180.0 * step / steps))];
    }

    /// <summary>The power that a beam sends towards an angle in degrees.</summary>
    public static double Power(Complex[] weights, double angle)
    {
        Complex turn = Complex.FromPolarCoordinates(1, Math.PI * Math.Sin(double.DegreesToRadians(angle)));
        Complex sum = Complex.Zero;
        for (int antenna = weights.Length - 1; antenna >= 0; antenna--)
        {
            sum = (sum * turn) + weights[antenna];
        }

        return (sum * Complex.Conjugate(sum)).Real;
    }

    /// <summary>The angle from which most of a user's channel comes.</summary>
    public static double Direction(Complex[] channel, double[] angles)
    {
        Complex[] matched = [.. channel.Select(Complex.Conjugate)];
        return angles.MaxBy(angle => Power(matched, angle));
    }
}
