using Beamformer.V1;

namespace Beamformer.Server.Hosting;

/// <summary>
/// Warm-up frames for what a problem may add: channel error, whole carriers, radios' formats, throughput and soundings.
/// </summary>
internal static class WarmUpFeatures
{
    private const int Users = 5;
    private const int Antennas = 9;

    // More than one register of subbands, and a ragged rest.
    private const int Subbands = 19;

    // Enough for a batch to sum its products in two parts.
    private const int CarrierAntennas = 33;

    // Seven registers, which the predictor mixes four, two and one at a time.
    private const int PanelAntennas = 110;

    private const int SoundingPeriodUs = 5000;

    // Enough for the predictor to fit a spectrum and to learn its error.
    private const int SoundingPeriods = 10;

    private static readonly PowerLimits Total = new() { Total = 10 };
    private static readonly PowerLimits PerAntenna = new() { PerAntenna = { 1 } };
    private static readonly PowerLimits[] Pooled =
        [new(Total) { AcrossSubbands = true }, new(PerAntenna) { AcrossSubbands = true }];
    private static readonly Modcod[] Modcods =
        [new() { SinrDb = -2, Rate = 0.5 }, new() { SinrDb = 4, Rate = 1.5 }, new() { SinrDb = 9, Rate = 3 }];

    private static readonly Frame[] Objectives =
    [
        new() { MaxMinFair = new MaxMinFair() },
        new() { MinPower = new MinPower { SinrTargetsDb = { 0 } } },
        new() { SumRate = new SumRate() },
        new() { MinPower = new MinPower { SinrTargetsDb = { 15 }, DropUsers = true, Priorities = { 2 } } },
        new() { Throughput = new Throughput() },
        new() { Throughput = new Throughput { MinRates = { 0.5 }, Modcods = { Modcods } } },
        new() { Throughput = new Throughput { Weights = { 1, 2 } } },
        new() { EnergyEfficiency = new EnergyEfficiency { AmplifierInefficiency = 2, CircuitPower = 1 } },
    ];

    private static readonly Frame[] BatchedObjectives = Objectives[..3];

    private static readonly SolverOptions[] Formats =
    [
        new(),
        new() { WeightEncoding = Encoding.BlockFloat },
        new() { WeightEncoding = Encoding.BlockFloat, MantissaBits = 12, WeightScale = 1e-5 },
        new() { WeightEncoding = Encoding.Int16, WeightScale = 1e-4 },
        new() { WeightEncoding = Encoding.Int16, Algorithm = Algorithm.Rzf },
    ];

    // One for each of the formats.
    private static readonly Encoding[] ChannelForms =
        [Encoding.Complex64, Encoding.Complex64, Encoding.Int16, Encoding.Int16, Encoding.BlockFloat];

    /// <summary>Each problem comes twice, cold and then warm.</summary>
    public static IEnumerable<Frame> Frames() => Narrow().Concat(Wide()).Concat(ManyBeams()).Concat(Shared())
        .Select((frame, cell) => new Frame(frame) { CellId = $"feature {cell}" })
        .SelectMany(frame => (Frame[])[frame, frame])
        .Concat(Sounded());

    private static IEnumerable<Frame> Narrow()
    {
        Uncertainty?[] errors =
        [
            null,
            new() { ErrorVariance = { 0.01 } },
            new() { ErrorVariance = { Enumerable.Range(1, Users * Antennas).Select(entry => entry * 1e-3) } },
        ];
        return from objective in Objectives
               from limits in (PowerLimits[])[Total, PerAntenna]
               from error in errors
               from groups in (int[])[0, 2]
               select Problem(objective, limits, subbands: 1, groups, Encoding.Complex64).With(error);
    }

    private static IEnumerable<Frame> Wide()
    {
        foreach (PowerLimits limits in (PowerLimits[])[Total, PerAntenna, .. Pooled])
        {
            foreach (Frame objective in Objectives)
            {
                yield return Problem(objective, limits, subbands: 2, groups: 2, Encoding.Complex64);
                yield return Problem(objective, limits, subbands: 2, groups: 0, Encoding.Complex128).With(
                    new Uncertainty { ErrorVariance = { 0.01 } });
            }

            foreach (Frame objective in BatchedObjectives)
            {
                // Sum rate chooses among its users only where they compete for few antennas.
                int antennas = objective.SumRate is null ? CarrierAntennas : Antennas;
                for (int format = 0; format < Formats.Length; format++)
                {
                    // The kernels have a tile for each remainder of the users.
                    Frame frame = Problem(objective, limits, Subbands, groups: 0, ChannelForms[format], users: 4 + format, antennas);
                    yield return new Frame(frame) { Options = Formats[format] };
                }
            }
        }
    }

    // Large enough for products in single precision, and ragged enough for each of their tiles.
    private static IEnumerable<Frame> ManyBeams() =>
        from users in (int[])[41, 52]
        select Problem(Objectives[0], PerAntenna, subbands: 1, groups: 13, Encoding.Complex64, users, antennas: 49);

    // The private server shares no folder and refuses these, but only once it has decoded them.
    private static IEnumerable<Frame> Shared()
    {
        Frame frame = Problem(Objectives[0], Total, subbands: 1, groups: 0, Encoding.Complex64);
        SharedBytes range = new() { File = "none", Length = (ulong)frame.Channels[0].Data.Length };
        yield return new Frame(frame) { WeightsOut = range };
        frame.Channels[0] = new ComplexMatrix { Rows = Users, Columns = Antennas, Shared = range };
        yield return frame;
    }

    private static IEnumerable<Frame> Sounded()
    {
        PowerLimits[] limits = [Total, PerAntenna, .. Pooled];
        foreach (int subbands in (int[])[1, Subbands])
        {
            string cell = $"sounded {subbands}";
            for (int period = 0; period < SoundingPeriods; period++)
            {
                yield return new Frame { CellId = cell, Soundings = { Soundings(period, subbands) } };
                yield return Predicted(cell, Objectives[period % Objectives.Length], Total, period);
            }

            foreach (Frame objective in BatchedObjectives)
            {
                foreach ((PowerLimits limit, SolverOptions format) in limits.Zip(Formats))
                {
                    Frame frame = new(Predicted(cell, objective, limit, SoundingPeriods)) { Options = format };
                    yield return frame;
                    yield return frame;
                }
            }

            Frame last = Predicted(cell, Objectives[0], Total, SoundingPeriods);
            last.Prediction.Subbands.Add(0);
            last.Prediction.ReturnChannels = true;
            yield return new Frame(last) { Soundings = { Soundings(SoundingPeriods, subbands) }, ForgetUserIds = { 0 } };
            yield return new Frame(last) { ForgetUserIds = { 0 } };
        }
    }

    private static Frame Predicted(string cell, Frame objective, PowerLimits limits, int period) => new(objective)
    {
        CellId = cell,
        Power = limits,
        UserIds = { Enumerable.Range(0, Users).Select(user => (ulong)user) },
        Prediction = new Prediction { TimeUs = (period + 1) * SoundingPeriodUs },
    };

    // Each user's channel turns at its own pace, and comes in its own encoding.
    private static IEnumerable<Sounding> Soundings(int period, int subbands) => Enumerable.Range(0, Users).Select(user => new Sounding
    {
        UserId = (ulong)user,
        TimeUs = period * SoundingPeriodUs,
        Channel = WarmUpFrames.Channel(
            subbands == 1 ? Antennas : PanelAntennas,
            subbands,
            (Encoding)(user % 5),
            seed: user,
            turn: 0.1 * user * period),
        ErrorVariance = 0.01 * user,
        Coherent = user % 2 == 0,
    });

    private static Frame Problem(
        Frame objective, PowerLimits limits, int subbands, int groups, Encoding encoding, int users = Users, int antennas = Antennas)
    {
        ComplexMatrix Channel(int subband) => WarmUpFrames.Channel(users, antennas, encoding, seed: subband);
        return new Frame(objective)
        {
            Power = limits,
            Channels = { Enumerable.Range(0, subbands).Select(Channel) },
            Groups = { Enumerable.Range(0, groups == 0 ? 0 : users).Select(user => (uint)(user % groups)) },
        };
    }

    private static Frame With(this Frame frame, Uncertainty? error) => new(frame) { Uncertainty = error };
}
