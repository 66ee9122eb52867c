using System.Numerics;
using MathNet.Numerics;

namespace Beamformer.Simulation;

/// <summary>
/// A satellite's beams. A direction is a point of the plane, in units of the half-power angle, which is so small
/// from geostationary orbit that angles add like distances.
/// </summary>
internal static class SpotBeams
{
    /// <summary>The Bessel argument at which the pattern has half its peak power.</summary>
    private const double HalfPowerArgument = 2.07123;

    /// <summary>A hexagonal grid, ring by ring, on which three half-power contours meet at each corner.</summary>
    public static Complex[] Centres(int count)
    {
        List<Complex> centres = [Complex.Zero];
        for (int ring = 1; centres.Count < count; ring++)
        {
            for (int side = 0; side < 6; side++)
            {
                for (int step = 0; step < ring; step++)
                {
                    centres.Add((ring * Neighbour(side)) + (step * Neighbour(side + 2)));
                }
            }
        }

        return [.. centres.Take(count)];
    }

    /// <summary>The field of a tapered aperture over its peak: J₁(u) / 2u + 36 J₃(u) / u³. Side lobes change its sign.</summary>
    public static double Amplitude(double offAxis)
    {
        double u = HalfPowerArgument * offAxis;
        return u < 1e-6 ? 1 : (SpecialFunctions.BesselJ(1, u) / (2 * u)) + (36 * SpecialFunctions.BesselJ(3, u) / (u * u * u));
    }

    /// <summary>A point uniform over the hexagon that a beam at the origin serves, which is three rhombi.</summary>
    public static Complex DrawOffset(Random random)
    {
        double corner = (Math.PI / 6) + (random.Next(3) * Math.Tau / 3);
        return Complex.FromPolarCoordinates(random.NextDouble(), corner) + Complex.FromPolarCoordinates(random.NextDouble(), corner + (Math.Tau / 3));
    }

    private static Complex Neighbour(int side) => Complex.FromPolarCoordinates(Math.Sqrt(3), side * Math.PI / 3);
}
