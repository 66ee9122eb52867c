using Beamformer.Cli;
using Beamformer.Client;
using Beamformer.Simulation;
using Beamformer.V1;

namespace Beamformer.Benchmarks;

/// <summary>An endless, seeded mix of frames for one stream. Most are small, so that a million take minutes.</summary>
internal sealed class SoakMix
{
    /// <summary>The cell of the frames that must be refused.</summary>
    public const string BadCell = "bad";

    private const string NewCell = "new";

    private static readonly Scenario Small = new("small", new() { Antennas = 8, Users = 4 }) { TotalPower = 10 };

    private readonly Random _random = new(1);
    private readonly (string Cell, Lap<Frame> Frames)[] _lots =
    [
        .. Lots(250, "small", Small),
        .. Lots(200, NewCell, Small),
        .. Lots(100, "unicast", Scenario.Unicast),
        .. Lots(100, "churn", Scenario.Churn with { Trace = Scenario.Churn.Trace with { Antennas = 16, Users = 8, Groups = 2 } }),
        .. Lots(80, "per-antenna", Small with { AntennaPower = 1 }, frame => frame.Options = new SolverOptions { TimeBudgetUs = 200 }),
        .. Lots(80, "int16", Small, frame => frame.Channels[0] = MatrixPacking.Pack(4, 8, MatrixPacking.Unpack(frame.Channels[0]), Encoding.Int16)),
        .. Lots(60, "rzf", Small, frame => frame.Options = new SolverOptions { Algorithm = Algorithm.Rzf }),
        .. Lots(50, "sum rate", Small, frame => frame.SumRate = new SumRate()),
        .. Lots(20, "splitting", Small, frame => frame.SumRate = new SumRate { RateSplitting = true }),
        .. Lots(20, "efficiency", Small, frame => frame.EnergyEfficiency = new EnergyEfficiency { AmplifierInefficiency = 2, CircuitPower = 1 }),
        .. Lots(30, BadCell, Small, frame => frame.Power.Total = -1),
        .. Lots(6, "subbands", Scenario.Unicast with { Trace = Scenario.Unicast.Trace with { Subbands = 8 } }),
        .. Lots(2, "certified", Small, frame => frame.Options = new SolverOptions { Certify = true }),
        .. Lots(1, "massive", Scenario.Massive),
        .. Lots(1, "search", Small, frame => (frame.SumRate, frame.Options) = (new SumRate(), new SolverOptions { Algorithm = Algorithm.Sit, TimeBudgetUs = 2000 })),
    ];

    private ulong _id;

    /// <summary>The frame is reused, so send it before asking for another.</summary>
    public Frame Next(bool ofNewCell)
    {
        (string cell, Lap<Frame> frames) = ofNewCell ? Array.Find(_lots, lot => lot.Cell == NewCell) : _lots[_random.Next(_lots.Length)];
        Frame frame = frames.Next();
        (frame.FrameId, frame.CellId) = (++_id, cell == NewCell ? $"{cell} {_id}" : cell);
        return frame;
    }

    private static IEnumerable<(string, Lap<Frame>)> Lots(int perThousand, string cell, Scenario scenario, Action<Frame>? change = null)
    {
        Lap<Frame> lap = new(scenario.Frames().Take(20));
        Array.ForEach(lap.Frames, frame => change?.Invoke(frame));
        return Enumerable.Repeat((cell, lap), perThousand);
    }
}
