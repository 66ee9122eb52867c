using System.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.Random;
using MathNet.Numerics.Statistics;

namespace Beamformer.Simulation.Tests;

public sealed class SatelliteTests
{
    [Theory]
    [InlineData(0, 1)]
    [InlineData(1e-4, 1)]
    [InlineData(1, 0.5)]
    [InlineData(30, 0)]
    public void ABeamHasHalfItsPowerAtItsEdge(double offAxis, double power) => Assert.Equal(power, Math.Pow(SpotBeams.Amplitude(offAxis), 2), 1e-4);

    [Fact]
    public void NineteenBeamsFormAHexagon()
    {
        Complex[] centres = SpotBeams.Centres(19);
        double[] distances = [.. centres.SelectMany((centre, index) => centres.Take(index).Select(other => (centre - other).Magnitude))];

        Assert.Equal(Math.Sqrt(3), distances.Min(), 1e-12);
        Assert.Equal(42, distances.Count(distance => distance < 1.74));
    }

    [Fact]
    public void UsersAreUniformOverTheirHexagon()
    {
        Random random = new MersenneTwister(3);

        Assert.Equal(5.0 / 12, Enumerable.Range(0, 20000).Average(_ => SpotBeams.DrawOffset(random).MagnitudeSquared()), 0.01);
    }

    [Fact]
    public void RescheduledUsersAreNewAndHearTheirOwnFeedBest()
    {
        ChannelFrame[] frames = new ChannelTrace(Scenario.Rescheduled.Trace).Take(10);

        Assert.Distinct(frames.SelectMany(frame => frame.UserIds));
        Assert.All(frames, frame => Assert.Equal(frame.Groups, frame.ToMatrix().EnumerateRows().Select(row => (uint)row.AbsoluteMaximumIndex())));
    }

    [Fact]
    public void RainFadeStaysLogNormalInDecibels()
    {
        SatelliteLink link = new(new() { Antennas = 1, Users = 1, Correlation = 0.5 }, [1], new MersenneTwister(4));
        Complex[] row = new Complex[1];
        RunningStatistics logFades = new();
        for (int frame = 0; frame < 20000; frame++)
        {
            link.Advance();
            link.CopyTo(0, row);
            logFades.Push(Math.Log(-20 * Math.Log10(row[0].Magnitude)));
        }

        Assert.Equal(SatelliteLink.RainLogMean, logFades.Mean, 0.06);
        Assert.Equal(SatelliteLink.RainLogDeviation, logFades.StandardDeviation, 0.05);
    }
}
