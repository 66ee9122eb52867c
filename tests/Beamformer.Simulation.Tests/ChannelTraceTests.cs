using System.Numerics;
using CsCheck;
using MathNet.Numerics;

namespace Beamformer.Simulation.Tests;

public sealed class ChannelTraceTests
{
    [Fact]
    public void AnySettingsGiveWellFormedFramesThatTheSeedDecides()
    {
        Gen<TraceSettings> settings =
            from model in Gen.Enum<ChannelModel>()
            from antennas in Gen.Int[1, 9]
            from users in Gen.Int[1, 9]
            from groups in Gen.Int[0, users]
            from chances in Gen.Int[0, 2].Select(halves => halves / 2.0).Array[3]
            from seed in Gen.Int
            select new TraceSettings { Model = model, Antennas = antennas, Users = users, Groups = groups, Subbands = 2, Correlation = chances[0], Turnover = chances[1], Vacancy = chances[2], Seed = seed };

        settings.SampleSeeded(
            drawn =>
            {
                ChannelFrame frame = new ChannelTrace(drawn).Take(4)[^1];

                Assert.InRange(frame.Users, 1, drawn.Users);
                Assert.Distinct(frame.UserIds);
                Assert.Equal(drawn.Groups == 0 ? 0 : frame.Users, frame.Groups.Length);
                Assert.All(frame.Subbands, channel => Assert.Equal(frame.Users * drawn.Antennas, channel.Count(Complex.IsFinite)));
                Assert.Equal(frame.Subbands, new ChannelTrace(drawn).Take(4)[^1].Subbands);
                Assert.NotEqual(frame.Channel, new ChannelTrace(drawn with { Seed = drawn.Seed ^ 1 }).Take(4)[^1].Channel);
            });
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.65)]
    [InlineData(0.99)]
    [InlineData(1)]
    public void FramesHaveTheCorrelationAskedFor(double correlation)
    {
        foreach (ChannelModel model in Enum.GetValues<ChannelModel>())
        {
            ChannelFrame[] frames = new ChannelTrace(new() { Model = model, Antennas = 1, Users = 4000, Correlation = correlation }).Take(3);

            // Each user is weighed alike, or the few nearest to a microcell's array would decide the estimate.
            double Phasors(int lag) => frames[0].Channel.Zip(frames[lag].Channel, (first, later) => Math.Cos(later.Phase - first.Phase)).Average();
            double Expected(double rho) => model == ChannelModel.Satellite || rho == 1 ? rho : Math.PI / 4 * rho * Hypergeometric(rho * rho);

            Assert.Equal(Expected(correlation), Phasors(1), 0.04 * Math.Sqrt(1.001 - correlation));
            Assert.Equal(Expected(correlation * correlation), Phasors(2), 0.06 * Math.Sqrt(1.001 - correlation));
        }
    }

    [Fact]
    public void RayleighEntriesStayWhiteWithExponentialPower()
    {
        ChannelFrame frame = new ChannelTrace(new() { Antennas = 100, Users = 200, Subbands = 2, Correlation = 0.8 }).Take(8)[^1];
        Complex[] entries = frame.Channel;

        Assert.Equal(1, entries.Average(entry => entry.MagnitudeSquared()), 0.03);
        Assert.Equal(Math.Exp(-2), entries.Average(entry => entry.MagnitudeSquared() > 2 ? 1 : 0), 0.01);
        Assert.Equal(0, entries.Average(entry => (entry * entry).Real), 0.03);
        Assert.Equal(0, entries.Zip(entries.Skip(1), (left, right) => (left * right.Conjugate()).Real).Average(), 0.03);
        Assert.Equal(0, entries.Zip(frame.Subbands[1], (left, right) => (left * right.Conjugate()).Real).Average(), 0.03);
    }

    [Fact]
    public void UsersComeAndGoAtTheRatesAskedFor()
    {
        ChannelFrame[] frames = new ChannelTrace(new() { Antennas = 1, Users = 100, Turnover = 0.2, Vacancy = 0.75 }).Take(500);

        // A two-state chain: a seat empties at 0.2 × 0.75, and fills at 0.25.
        Assert.Equal(100 * 0.25 / (0.25 + 0.15), frames.Average(frame => frame.Users), 2.0);
        Assert.Equal(0.2, frames.Zip(frames.Skip(1), (now, next) => (double)now.UserIds.Except(next.UserIds).Count() / now.Users).Average(), 0.01);
    }

    [Fact]
    public void AnIdKeepsItsRowAndGroupWhileOthersLeave()
    {
        ChannelFrame[] frames = new ChannelTrace(new() { Antennas = 1, Users = 7, Groups = 3, Correlation = 1, Turnover = 0.3, Vacancy = 0.5 }).Take(50);

        Assert.Equal([0u, 0, 0, 1, 1, 2, 2], frames[0].Groups);
        Assert.All(frames.SelectMany(frame => frame.UserIds.Zip(frame.Groups, frame.Channel)).GroupBy(row => row.First), rows => Assert.Single(rows.Distinct()));
    }

    [Fact]
    public void ABadSettingIsNamed()
    {
        Assert.Throws<ArgumentOutOfRangeException>("Groups", () => new ChannelTrace(new() { Antennas = 4, Users = 2, Groups = 3 }));
        Assert.Throws<ArgumentOutOfRangeException>("Correlation", () => new ChannelTrace(new() { Antennas = 4, Users = 2, Correlation = double.NaN }));
    }

    /// <summary>₂F₁(½, ½; 2; z), which gives the mean cosine of the phase between two correlated complex Gaussians.</summary>
    private static double Hypergeometric(double z)
    {
        double term = 1, sum = 1;
        for (int n = 0; n < 2000; n++)
        {
            term *= (n + 0.5) * (n + 0.5) / ((n + 2.0) * (n + 1)) * z;
            sum += term;
        }

        return sum;
    }
}
