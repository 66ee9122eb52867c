namespace Beamformer.Server.Tests.Cells;

public sealed class WarmStateTests
{
    [Fact]
    public async Task StateBelongsToOneCellOfOneStreamAndEndsWithIt()
    {
        await using TestServer server = await TestServer.StartAsync();
        using (TestStream first = server.OpenStream())
        using (TestStream second = server.OpenStream())
        {
            Assert.Equal("cold cold warm warm", await StartsAsync(first, "a", "b", "a", "b"));
            Assert.Equal("cold", await StartsAsync(second, "a"));
            Assert.False((await server.SolveAsync(Frames.Good(cell: "a"))).Precoders[0].WarmStarted);
            await server.ExpectMetricAsync("beamformer_cells", 3);
        }

        await server.ExpectMetricAsync("beamformer_cells", 0);
        await server.ExpectMetricAsync("beamformer_warm_state_bytes", 0);
    }

    [Fact]
    public async Task TheCellIdleLongestIsEvictedAndARefusedFrameEvictsNothing()
    {
        await using TestServer server = await TestServer.StartAsync(["MaxCells=2"]);
        using TestStream stream = server.OpenStream();

        Assert.Equal("cold cold warm cold warm cold", await StartsAsync(stream, "a", "b", "a", "c", "a", "b"));
        Assert.NotNull((await stream.SolveAsync(new Frame(Frames.Good(cell: "d")) { NoisePower = { -1 } })).Error);
        Assert.Equal("warm warm", await StartsAsync(stream, "a", "b"));
        await server.ExpectMetricAsync("beamformer_evictions_total", 2);
    }

    [Fact]
    public async Task EndlessNewCellsStayWithinTheMemoryCap()
    {
        await using TestServer server = await TestServer.StartAsync(["MaxWarmStateBytes=20000"]);
        using TestStream stream = server.OpenStream();

        await StartsAsync(stream, [.. Enumerable.Range(0, 200).Select(cell => $"{cell}")]);
        await stream.SolveAsync(Frames.Good(cell: "too large to keep", subbands: 200));

        Assert.InRange(await server.MetricAsync("beamformer_warm_state_bytes") ?? 0, 10_000, 20_000);
        Assert.Equal("warm cold", await StartsAsync(stream, "199", "0"));
    }

    [Fact]
    public async Task SubbandsThatRemainStayWarm()
    {
        await using TestServer server = await TestServer.StartAsync();
        using TestStream stream = server.OpenStream();

        await stream.SolveAsync(Frames.Good(subbands: 2));
        await stream.SolveAsync(new Frame(Frames.Good(subbands: 1)) { NoisePower = { -1 } });

        Assert.Equal([true, true, false], (await stream.SolveAsync(Frames.Good(subbands: 3))).Precoders.Select(precoder => precoder.WarmStarted));
    }

    [Theory]
    [InlineData(double.NaN, Encoding.Complex64)]
    [InlineData(1e41, Encoding.Complex128)]
    [InlineData(-1e41, Encoding.Int16)]
    public async Task ABadEntryInALaterSubbandCostsTheEarlierOnesNothing(double entry, Encoding encoding)
    {
        await using TestServer server = await TestServer.StartAsync();
        using TestStream stream = server.OpenStream();
        Frame good = new(Frames.Good(subbands: 2)) { UserIds = { 1, 2, 3 } };
        Frame bad = new(Frames.Good()) { UserIds = { 7, 8, 9 }, Channels = { Client.MatrixPacking.Pack(3, 8, [1, entry, .. Frames.Entries(22, 1)], encoding) } };

        await stream.SolveAsync(good);
        Assert.Matches(@"channels\[1\]: found .* at row 0, column 1", (await stream.SolveAsync(bad)).Error.Message);
        Assert.Equal([true, true], (await stream.SolveAsync(good)).Precoders.Select(precoder => precoder.WarmStarted));
    }

    private static async Task<string> StartsAsync(TestStream stream, params string[] cells)
    {
        List<string> starts = [];
        foreach (string cell in cells)
        {
            starts.Add((await stream.SolveAsync(Frames.Good(cell: cell))).Precoders[0].WarmStarted ? "warm" : "cold");
        }

        return string.Join(' ', starts);
    }
}
