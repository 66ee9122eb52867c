using Beamformer.Precoding;
using Beamformer.Simulation;

namespace Beamformer.Reproduction;

/// <summary>Figures 4 to 7 and tables I to IV: three groups on independent Rayleigh channels with unit noise.</summary>
internal static class AscaEsca
{
    private const int Groups = 3;

    private static readonly SolveOptions Asca = new() { Algorithm = PrecodingAlgorithm.Asca };
    private static readonly SolveOptions Esca = new() { Algorithm = PrecodingAlgorithm.Esca };
    private static readonly SolveOptions SdrAsca = Asca with { Initializer = ScaInitializer.Sdr };
    private static readonly SolveOptions SdrEsca = Esca with { Initializer = ScaInitializer.Sdr };
    private static readonly SolveOptions AscaBisection = SdrAsca with { FairnessMethod = ScaFairness.Bisection };
    private static readonly SolveOptions EscaBisection = SdrEsca with { FairnessMethod = ScaFairness.Bisection };

    public static Experiment Experiment { get; } = new(
        "asca-esca",
        "Zhang, Dong and Liang: Ultra-Low-Complexity Algorithms with Structurally Optimal Multi-Group Multicast Beamforming in Large-Scale Systems",
        PaperDraws: 100,
        "The paper times its starts apart. For min power its two times are added here; its times for scaling leave out their SDR start, and ours include it.",
        [PowerByAntennas(), PowerByUsers(), FairnessByAntennas(), FairnessByUsers()]);

    private static Sweep PowerByAntennas()
    {
        double[] sdrStart = [1.050, 1.038, 1.104, 1.103, 1.137];
        return new Sweep
        {
            Name = "power-antennas",
            Title = "Min power, 3 × 10 users at 10 dB",
            Axis = "Antennas",
            Points = [100, 200, 300, 400, 500],
            Measure = Measure.Power,
            Draw = (antennas, seed) => new Instance(Channel(antennas, 10, seed), Instance.MinPower(10)),
            Contenders =
            [
                Timed("AIM-ASCA", Asca, Sum([1.150, 2.415, 3.195, 4.092, 4.339], [0.0068, 0.0058, 0.0059, 0.0063, 0.0073])),
                Timed("EIM-ESCA", Esca, Sum([2.694, 3.032, 2.708, 2.589, 2.711], [0.037, 0.044, 0.045, 0.050, 0.057])),
                Timed("SDR-ASCA", SdrAsca, Sum([0.076, 0.051, 0.061, 0.071, 0.088], sdrStart)),
                Timed("SDR-ESCA", SdrEsca, Sum([0.327, 0.237, 0.233, 0.224, 0.243], sdrStart)),
            ],
        };
    }

    private static Sweep PowerByUsers()
    {
        double[] sdrStart = [0.545, 0.727, 1.094, 1.852, 3.489, 22.79];
        return new Sweep
        {
            Name = "power-users",
            Title = "Min power, 100 antennas, 3 groups at 10 dB",
            Axis = "Users in a group",
            Points = [5, 7, 10, 15, 20, 35],
            Measure = Measure.Power,
            Draw = (users, seed) => new Instance(Channel(100, users, seed), Instance.MinPower(10)),
            Contenders =
            [
                Timed("AIM-ASCA", Asca, Sum([0.519, 0.725, 1.234, 2.043, 3.146, 5.426], [0.0048, 0.0055, 0.0067, 0.012, 0.018, 0.077]), "within 0.6 dB"),
                Timed("EIM-ESCA", Esca, Sum([1.098, 1.689, 2.737, 5.498, 8.685, 14.33], [0.019, 0.025, 0.038, 0.063, 0.090, 0.450]), "within 0.6 dB"),
                Timed("SDR-ASCA", SdrAsca, Sum([0.012, 0.024, 0.087, 0.216, 0.433, 2.594], sdrStart)),
                Timed("SDR-ESCA", SdrEsca, Sum([0.056, 0.112, 0.373, 0.856, 1.666, 4.883], sdrStart)),
            ],
        };
    }

    private static Sweep FairnessByAntennas() => new()
    {
        Name = "fair-antennas",
        Title = "Max-min, 3 × 10 users, 10 W",
        Axis = "Antennas",
        Points = [50, 100, 200, 300, 400],
        Measure = Measure.LeastSinr,
        Draw = (antennas, seed) => new Instance(Channel(antennas, 10, seed), Instance.MaxMin, totalPower: 10),
        Contenders =
        [
            Timed("ASCA-Scaling", SdrAsca, [0.099, 0.076, 0.051, 0.061, 0.071], "up to about 1 dB"),
            Timed("ESCA-Scaling", SdrEsca, [0.482, 0.327, 0.237, 0.233, 0.224], "up to about 1 dB"),
            Timed("ASCA-Bisection", AscaBisection, [12.35, 12.11, 13.06, 14.09, 17.94]),
            Timed("ESCA-Bisection", EscaBisection, [16.43, 21.11, 33.02, 46.18, 44.63]),
        ],
    };

    private static Sweep FairnessByUsers() => new()
    {
        Name = "fair-users",
        Title = "Max-min, 100 antennas, 3 groups, 10 W",
        Axis = "Users in a group",
        Points = [5, 7, 10, 15],
        Measure = Measure.LeastSinr,
        Draw = (users, seed) => new Instance(Channel(100, users, seed), Instance.MaxMin, totalPower: 10),
        Contenders =
        [
            Timed("ASCA-Scaling", SdrAsca, [0.012, 0.024, 0.087, 0.216]),
            Timed("ESCA-Scaling", SdrEsca, [0.056, 0.112, 0.373, 0.856]),
            Timed("ASCA-Bisection", AscaBisection, [6.192, 8.628, 12.13, 25.18]),
            Timed("ESCA-Bisection", EscaBisection, [7.297, 12.62, 21.26, 39.59]),
        ],
    };

    private static TraceSettings Channel(double antennas, double usersInGroup, int seed) =>
        new() { Antennas = (int)antennas, Users = Groups * (int)usersInGroup, Groups = Groups, Seed = seed };

    private static Contender Timed(string name, SolveOptions options, double[] seconds, string gap = "near the bound") =>
        new(name, options) { PaperSeconds = seconds, PaperGap = gap };

    private static double[] Sum(double[] iterations, double[] start) => [.. iterations.Zip(start, (first, second) => first + second)];
}
