using Beamformer.Server.Wire;
using Beamformer.V1;

namespace Beamformer.Server.Memory;

/// <summary>Upper estimates of the memory that a decoded frame goes on to need. Tests hold them against what the solver really takes.</summary>
/// <param name="ScratchBytes">For each worker on the frame.</param>
/// <param name="WarmStateBytes">For all subbands.</param>
/// <param name="ReplyBytes">For all subbands.</param>
internal readonly record struct FrameCost(long ScratchBytes, long WarmStateBytes, long ReplyBytes)
{
    private const int EntryBytes = 2 * sizeof(double);

    /// <summary>Nothing for a frame whose size is about to be refused.</summary>
    public static FrameCost Of(ReceivedFrame frame, ServerSettings limits)
    {
        if (frame.Fault is not null || frame.Channels is not [WireMatrix first, ..] || first.Rows > limits.MaxUsers || first.Columns > limits.MaxAntennas)
        {
            return default;
        }

        (long users, long antennas, long beams, int subbands) = (first.Rows, first.Columns, PrecoderEncoder.MaxBeams(frame), frame.Channels.Count);
        long replyBytes = PrecoderEncoder.MaxBytes(frame) * subbands;
        if (users * antennas * sizeof(int) * subbands > frame.Length || FrameChecks.CheckReplySize(replyBytes, limits) is not null)
        {
            return default;
        }

        long warmBytes = 512 + (2 * sizeof(float) * (beams + 4) * (users + antennas));
        return new FrameCost(Scratch(frame, users, antennas, beams), warmBytes * subbands, BufferPool.SizeFor((int)replyBytes));
    }

    private static long Scratch(ReceivedFrame frame, long users, long antennas, long beams)
    {
        // Nearly every matrix of a solve is a block of this one, padded to whole registers.
        long block = EntryBytes * (users + antennas + 8) * (users + beams + 8);
        SolverOptions options = frame.Options;
        long bytes = options.Algorithm switch
        {
            Algorithm.Rzf => 8 * block,

            // The queue of open boxes, while it doubles for the last time.
            Algorithm.Sit => (22 * block) + (((2 * Math.Min(users, 8)) + 3) * (3 << 20)),
            _ when PrecoderEncoder.HasRates(frame) => 22 * block,
            Algorithm.Unspecified or Algorithm.MmseAdmm => 11 * block / 2,

            // A dense cone program in all the weights, of which it accepts 400.
            Algorithm.FppSca => (10 * block) + (4 * EntryBytes * Square(Math.Min(antennas * beams, 400) + (2 * users) + 8)),
            _ => 10 * block,
        };
        bool relaxes = options.Certify || options.Algorithm is Algorithm.SdpAdmm or Algorithm.SdrRandomization || options.Initializer == Initializer.Sdr;
        return relaxes ? bytes + RelaxationScratch(users, frame.Fields.Power?.PerAntenna.Count > 0 ? antennas : Math.Min(users, antennas), beams) : bytes;
    }

    // Several covariances for each beam, whose entries the solver caps, and one system in all the constraints.
    private static long RelaxationScratch(long users, long dimension, long beams) =>
        EntryBytes * ((8 * Math.Min(beams * Square(dimension + 8), 1 << 20)) + (5 * Square(users + dimension + 8)));

    private static long Square(long side) => side * side;
}
