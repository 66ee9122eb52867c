using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Distributions;
using MathNet.Numerics.Random;

namespace Beamformer.Simulation.Tests;

public sealed class MicrocellTests
{
    [Theory]
    [InlineData(0)]
    [InlineData(0.7)]
    [InlineData(1.5)]
    public void AntennasCorrelateAsTheScatteringIntegralSays(double azimuth)
    {
        Random random = new MersenneTwister(1);
        LocalScattering scattering = new(32, azimuth, gain: 3);
        Complex[][] rows = [.. Enumerable.Range(0, 5000).Select(_ => scattering.Draw(random))];

        foreach (int lag in (int[])[0, 1, 2, 5, 31])
        {
            Complex expected = ContourIntegrate.GaussLegendre(
                angle => Complex.FromPolarCoordinates(Normal.PDF(azimuth, LocalScattering.SpreadRadians, angle), Math.PI * lag * Math.Sin(angle)), azimuth - 1, azimuth + 1);
            Complex measured = rows.Aggregate(Complex.Zero, (sum, row) => sum + (row[lag] * row[0].Conjugate())) / (3 * rows.Length);
            Assert.InRange((measured - expected).Magnitude, 0, 0.05);
        }
    }

    [Theory]
    [InlineData(0, 16)]
    [InlineData(9, 8)]
    [InlineData(18, 4)]
    [InlineData(200, 0)]
    public void ShadowingCovarianceHalvesEveryNineMetres(double metres, double expected)
    {
        Random random = new MersenneTwister(2);

        double covariance = Enumerable.Range(0, 5000).Select(_ => new ShadowField(random)).Average(field => field.At(0, 0) * field.At(0.6 * metres, 0.8 * metres));

        Assert.Equal(expected, covariance, 0.9);
    }

    [Fact]
    public void MeanSnrIsThatOfThePathLossOverTheSquare()
    {
        // Many cells, since the users of one share its shadowing.
        TraceSettings square = new() { Model = ChannelModel.Microcell, Antennas = 1, Users = 100, SectorDegrees = 360 };
        IEnumerable<ChannelFrame> frames = Enumerable.Range(0, 200).Select(seed => new ChannelTrace(square with { Seed = seed }).Next());

        // The mean of ln(distance) over a square of half-side a is ln a + (ln 2 − 3 + π/2) / 2, and that of ln|fading|² is −γ.
        double logMetres = (Math.Log(375) + ((Math.Log(2) - 3 + (Math.PI / 2)) / 2)) / Math.Log(10);
        double expected = -30.5 - (36.7 * logMetres) - (10 * Constants.EulerMascheroni / Math.Log(10)) + 124;
        Assert.Equal(expected, frames.Average(frame => frame.Channel.Average(entry => 10 * Math.Log10(entry.MagnitudeSquared() / frame.NoisePower))), 0.3);
    }
}
