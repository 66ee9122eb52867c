using System.Numerics;
using Beamformer.Client;

namespace Beamformer.Cli.Tests;

/// <summary>The files that Fixtures/make_fixtures.py writes, and the channel that it puts in them.</summary>
internal static class Fixture
{
    public static string PathOf(string name) => Path.Combine(AppContext.BaseDirectory, "Fixtures", name);

    public static byte[] Bytes(string name) => File.ReadAllBytes(PathOf(name));

    /// <summary>2 users x 3 antennas, row after row.</summary>
    public static Complex[] Channel(int frame = 0) =>
    [
        .. from user in Enumerable.Range(0, 2)
           from antenna in Enumerable.Range(0, 3)
           select new Complex((1 + user + (2 * antenna) + (16 * frame)) / 8.0, -(1 + (3 * user) - (antenna * antenna)) / 4.0),
    ];

    /// <summary>Each frame's entries as the server would get them.</summary>
    public static Complex[][] Frames(byte[] bytes, string? variable = null, string? order = null, bool conjugate = false)
    {
        ChannelAxes axes = new(ChannelFile.Parse(bytes, variable).Array!, order);
        return [.. Enumerable.Range(0, axes.FrameCount).Select(index => MatrixPacking.Unpack(axes.Cut(index, conjugate).Channels.Single()))];
    }

    public static void AssertRefused(byte[] bytes, string message, string? variable = null) =>
        Assert.Contains(message, Assert.Throws<InvalidDataException>(() => ChannelFile.Parse(bytes, variable)).Message, StringComparison.Ordinal);
}
