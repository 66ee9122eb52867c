using Beamformer.Server.Wire;
using Beamformer.V1;

namespace Beamformer.Server.Memory;

/// <summary>An upper estimate of the scratch that one subband's solve in double precision takes.</summary>
internal static class ScratchCost
{
    public const int EntryBytes = 2 * sizeof(double);

    // A solve's many short lists, each padded to a register.
    private const int SmallArrayBytes = 8192;

    public static long Of(ReceivedFrame frame, in FrameShape shape)
    {
        // Nearly every matrix of a solve is a block of this one, padded to whole registers.
        long block = EntryBytes * (shape.Users + shape.Antennas + 8) * (shape.Users + shape.Beams + 8);
        SolverOptions options = frame.Options;

        // A prediction's pilots may run another algorithm than its subbands.
        long errorBytes = (frame.HasChannelError ? 4 * block : 0) + (frame.Fields.Prediction is null ? 0 : 8 * block);
        bool relaxes = options.Certify
            || options.Algorithm is Algorithm.SdpAdmm or Algorithm.SdrRandomization
            || options.Initializer == Initializer.Sdr;
        long relaxationBytes = relaxes ? OfRelaxation(frame, shape) : 0;
        return SmallArrayBytes + OfAlgorithm(frame, shape, block) + OfNewton(frame, shape) + errorBytes + relaxationBytes;
    }

    private static long OfAlgorithm(ReceivedFrame frame, in FrameShape shape, long block) => frame.Options.Algorithm switch
    {
        Algorithm.Rzf => 8 * block,

        // The queue of open boxes, while it doubles for the last time.
        Algorithm.Sit => (22 * block) + (((2 * Math.Min(shape.Users, 8)) + 3) * (3 << 20)),
        _ when frame.Fields.Rates() is not null || frame.Fields.ChoosesWhomToServe() => 22 * block,
        Algorithm.Unspecified or Algorithm.MmseAdmm => (11 * block / 2) + OfSingleProducts(shape),

        // A dense cone program in all the weights, of which it accepts 400.
        Algorithm.FppSca =>
            (10 * block) + (4 * EntryBytes * Square(Math.Min(shape.Antennas * shape.Beams, 400) + (2 * shape.Users) + 8)),
        _ => 10 * block,
    };

    // The channel once more in single precision, and two bands of 32 rows.
    private static long OfSingleProducts(in FrameShape shape)
    {
        const int BandRows = 32;
        long bandEntries = 2 * BandRows * Math.Max(shape.Users, shape.Antennas);
        return EntryBytes / 2 * (((shape.Users + 8) * (shape.Antennas + 8)) + bandEntries);
    }

    // The default solver refines small problems by Newton's method, with their antenna limits or without.
    private static long OfNewton(ReceivedFrame frame, in FrameShape shape)
    {
        long withoutLimits = OfNewton(Math.Min(shape.Users, shape.Antennas), shape.Users, shape.Beams);
        long withLimits =
            frame.Fields.HasAntennaLimits() ? OfNewton(shape.Antennas, shape.Users + shape.Antennas, shape.Beams) : 0;
        int solvers = frame.Fields.ChoosesWhomToServe() ? 2 : 1;
        return frame.Fields.Rates() is null ? solvers * Math.Max(withoutLimits, withLimits) : 0;
    }

    // Every constraint's gradient for every beam, and one system in the constraints.
    private static long OfNewton(long dimension, long constraints, long beams)
    {
        const double MostOperations = 3e8;
        double operations = 8.0 * beams * dimension * (dimension + constraints) * (dimension + (constraints / 2));
        long columns = ((constraints + 8) * (beams + 4)) + (2 * dimension);
        return operations <= MostOperations
            ? EntryBytes * (((dimension + 8) * columns) + (2 * Square(constraints + 8)))
            : 0;
    }

    // Several covariances for each beam, whose entries the solver caps, and one system in all the constraints.
    private static long OfRelaxation(ReceivedFrame frame, in FrameShape shape)
    {
        long dimension = frame.Fields.HasAntennaLimits() ? shape.Antennas : Math.Min(shape.Users, shape.Antennas);
        long covarianceEntries = Math.Min(shape.Beams * Square(dimension + 8), 1 << 20);
        return EntryBytes * ((8 * covarianceEntries) + (5 * Square(shape.Users + dimension + 8)));
    }

    private static long Square(long side) => side * side;
}
