using Beamformer.Precoding;
using Beamformer.Precoding.Frames;
using Beamformer.Server.Memory;
using Beamformer.Server.Pooling;
using Beamformer.Server.Wire;
using Google.Protobuf;

namespace Beamformer.Server.Tests.Memory;

public sealed class FrameCostTests
{
    private static readonly Frame[] Objectives =
    [
        new() { MinPower = new MinPower { SinrTargetsDb = { 0 } }, Power = new PowerLimits { Total = 100 } },
        new() { MaxMinFair = new MaxMinFair(), Power = new PowerLimits { Total = 10, PerAntenna = { 0.2 } } },
        new() { SumRate = new SumRate { RateSplitting = true, MinRates = { 0.01 } }, Power = new PowerLimits { Total = 10, PerAntenna = { 0.2 } } },
    ];

    private static readonly Frame[] RealTimeObjectives =
    [
        Objectives[0],
        Objectives[1],
        new(Objectives[0]) { SumRate = new SumRate() },
        new(Objectives[1]) { SumRate = new SumRate() },
        new(Objectives[1]) { MinPower = new MinPower { SinrTargetsDb = { 20 }, DropUsers = true } },
        new(Objectives[1]) { Throughput = new Throughput { Modcods = { new Modcod { SinrDb = 0, Rate = 1 }, new Modcod { SinrDb = 9, Rate = 3 } } } },
    ];

    [Theory]
    [InlineData(32, 128, 32)]
    [InlineData(48, 48, 48)]
    [InlineData(64, 4, 64)]
    [InlineData(4, 512, 4)]
    [InlineData(48, 48, 8)]
    [InlineData(64, 64, 1)]
    public void NoAlgorithmTakesMoreThanItsEstimate(int users, int antennas, int groups) => AssertWithinEstimates(
        Enum.GetValues<Algorithm>().SelectMany(_ => Objectives, (algorithm, objective) => (
            $"{algorithm} on {objective.ObjectiveCase}",
            new Frame(Sized(objective, users, antennas, groups, subbands: 1))
            {
                Options = new SolverOptions { Algorithm = algorithm, Certify = algorithm == Algorithm.Unspecified },
            })));

    [Theory]
    [InlineData(16, 64, 16, 17)]
    [InlineData(2, 2, 2, 40)]
    [InlineData(4, 256, 4, 5)]
    [InlineData(32, 32, 32, 4)]
    [InlineData(48, 8, 48, 2)]
    [InlineData(48, 48, 8, 1)]
    [InlineData(48, 16, 16, 1)]
    [InlineData(16, 256, 16, 1)]
    public void NoFeatureTakesMoreThanItsEstimate(int users, int antennas, int groups, int subbands)
    {
        ComplexMatrix sounded = Client.MatrixPacking.Pack(antennas, subbands, Frames.Entries(antennas * subbands, 0));
        void Predict(Frame frame)
        {
            frame.Channels.Clear();
            frame.UserIds.Add(Enumerable.Range(0, users).Select(user => (ulong)user));
            frame.Soundings.Add(frame.UserIds.SelectMany(_ => (long[])[1, 2, 3], (user, time) => new Sounding { UserId = user, TimeUs = time, Channel = sounded }));
            frame.Prediction = new Prediction { TimeUs = 4 };
        }

        (string Name, Action<Frame> Add)[] features =
        [
            ("exact", frame => { }),
            ("one variance", frame => frame.Uncertainty = new Uncertainty { ErrorVariance = { 0.01 } }),
            ("all variances", frame => frame.Uncertainty = new Uncertainty { ErrorVariance = { Enumerable.Range(1, users * antennas).Select(entry => 1e-2 / entry) } }),
            ("predicted", Predict),
        ];
        AssertWithinEstimates(
            from objective in RealTimeObjectives
            from feature in features
            from isPooled in (bool[])[false, true]
            let frame = Sized(objective, users, antennas, groups, subbands)
            select ($"{feature.Name} {objective.ObjectiveCase} {objective.Power}, pooled {isPooled}", With(frame, feature.Add, isPooled)));
    }

    [Theory]
    [InlineData(64, 137, 2)]
    [InlineData(1, 275, 2)]
    [InlineData(1024, 1, 2)]
    [InlineData(1, 1, 40)]
    public void SoundingsTakeNoMoreThanTheirEstimate(int antennas, int subbands, int users)
    {
        Soundings soundings = new(antennas, subbands);
        Frame frame = new() { Soundings = { Enumerable.Range(0, 8).SelectMany(time => soundings.Of("", time, Enumerable.Range(0, users)).Soundings) } };

        AssertWithinEstimates([("alone", frame), ("predicted", Soundings.Predicting(frame, 0))], leastSolved: 2);
    }

    private static Frame With(Frame frame, Action<Frame> add, bool isPooled)
    {
        add(frame);
        frame.Power.AcrossSubbands = isPooled;
        return frame;
    }

    private static Frame Sized(Frame objective, int users, int antennas, int groups, int subbands) => new(objective)
    {
        Channels = { Frames.Good(subbands: subbands, users: users, antennas: antennas).Channels },
        Groups = { Enumerable.Range(0, groups == users ? 0 : users).Select(user => (uint)(user % groups)) },
    };

    private static void AssertWithinEstimates(IEnumerable<(string Name, Frame Frame)> cases, int leastSolved = 10)
    {
        List<string> over = [];
        int solved = 0;
        foreach ((string name, Frame sent) in cases)
        {
            byte[] bytes = sent.ToByteArray();
            ReceivedFrame frame = new(bytes, bytes.Length, 0, new BufferPool(0), new ServerSettings());
            frame.Bind();
            SoundingShape sounded = SoundingShape.Of(frame) ?? default;
            FrameShape shape = FrameShape.Of(frame, sounded);
            FrameCost cost = FrameCost.Of(frame, shape, sounded);
            (FrameSolver solver, FrameSolution solution, CellState state) = (new(), new(), new());
            try
            {
                solver.Solve(
                    frame.ToProblem(),
                    frame.Options.ToSolveOptions(new Deadline(new CountingClock(), 100 + (10 * shape.Subbands))),
                    solution,
                    state);
                solved++;
            }
            catch (InvalidProblemException)
            {
                continue;
            }

            Assert.Equal(
                shape.WeightBytes,
                Enumerable.Range(0, solution.Subbands).Sum(subband => solution[subband].Weights.Data.Length));
            (string Part, long Taken, long Estimate)[] parts =
            [
                ("scratch", solver.ScratchBytes, cost.ScratchBytes),
                ("warm state", state.WarmStateBytes, cost.WarmStateBytes),
                ("solution", solution.SizeInBytes, cost.SolutionBytes),
            ];
            over.AddRange(parts.Where(part => part.Taken > part.Estimate).Select(part => $"{name}: {part}"));
        }

        Assert.True(over.Count == 0, string.Join('\n', over));
        Assert.InRange(solved, leastSolved, int.MaxValue);
    }

    [Theory]
    [InlineData(16, 64, 137)]
    [InlineData(1, 512, 4)]
    [InlineData(64, 128, 17)]
    [InlineData(2, 2, 5)]
    public void BatchesTakeNoMoreThanTheirEstimate(int users, int antennas, int subbands)
    {
        Frame frame = new(Sized(Objectives[1], users, antennas, users, subbands)) { Options = new SolverOptions { WeightEncoding = Encoding.Int16 } };

        AssertWithinEstimates(
            [("apart", frame), ("pooled", With(frame.Clone(), _ => { }, isPooled: true))], leastSolved: 2);
    }

    // Each reading is a tick, so every solve takes the same steps on any machine.
    private sealed class CountingClock : TimeProvider
    {
        private long _readings;

        public override long TimestampFrequency => 100;

        public override long GetTimestamp() => _readings++;
    }
}
