using Beamformer.Precoding;
using Beamformer.Simulation;

namespace Beamformer.Reproduction;

/// <summary>Table 1, the global search's times for sum rate, and what a common beam adds. The default beside the search is WMMSE.</summary>
internal static class RateSplitting
{
    private static readonly double[] PowersDb = [-10, -5, 0, 5, 10, 15, 20];
    private static readonly Measure SumRate = new("Sum rate (bit/s/Hz)", rate => rate, GreaterIsBetter: true);
    private static readonly Contender Search = new("SIT", new() { Algorithm = PrecodingAlgorithm.Sit });

    public static Experiment Experiment { get; } = new(
        "rate-splitting",
        "Matthiesen, Mao, Popovski and Clerckx: Globally Optimal Beamforming for Rate Splitting Multiple Access",
        PaperDraws: 700,
        "The paper averages 100 draws at each of seven powers, on one core of a Xeon Platinum 9242, and names neither its language nor its "
            + "tolerance. Ours is 0.01 bit/s/Hz, and in the first table successive draws take the seven powers in turn. The default is WMMSE, "
            + "so its distance from the optimum is at most its gap. The other sweeps are ours.",
        [
            Over("plain-users", "No common beam, -10 to 20 dB", "Users and antennas", [2, 3, 4], (users, seed) => Draw((int)users, PowerOf(seed), false, seed)) with
            {
                Contenders = [Search with { PaperSeconds = [0.175, 4.579, 334.8] }],
            },
            Over("plain-power", "No common beam, 3 users", "Power (dB)", PowersDb, (power, seed) => Draw(3, power, false, seed)),
            Over("split-against-plain", "Rate splitting against plain precoding, 2 users", "Power (dB)", PowersDb, (power, seed) => Draw(2, power, true, seed)) with
            {
                Contenders = [Search, Search with { Name = "SIT, no common beam", Objective = () => Objective.SumRate() }],
            },
        ]);

    /// <summary>Steps of three visit all seven powers, and spread even a few draws over the range.</summary>
    private static double PowerOf(int seed) => PowersDb[3 * seed % PowersDb.Length];

    private static Sweep Over(string name, string title, string axis, double[] points, Func<double, int, Instance> draw) =>
        new() { Name = name, Title = title, Axis = axis, Points = points, Measure = SumRate, Draw = draw, Contenders = [Search], Proof = Search.Options };

    private static Instance Draw(int users, double powerDb, bool splits, int seed) => new(
        new TraceSettings { Antennas = users, Users = users, Seed = seed }, () => Objective.SumRate(rateSplitting: splits), Measure.FromDecibels(powerDb));
}
