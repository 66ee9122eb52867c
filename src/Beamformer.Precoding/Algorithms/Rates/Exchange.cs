using Beamformer.Numerics;
using Beamformer.Precoding.Preparation;
using Beamformer.Precoding.Steps;

namespace Beamformer.Precoding.Algorithms.Rates;

/// <summary>
/// Local search on who is served. Where users compete, a local optimum serves some in full and holds the rest at their
/// minimum rates, and no small step trades one for another. A start here is the best solution with one such trade.
/// </summary>
internal sealed class Exchange(NormalizedProblem problem, BeamBasis basis)
{
    /// <summary>
    /// A user is served in full if its SINR clears that of its minimum rate by this factor, plus −20 dB.
    /// </summary>
    private const double ServedFactor = 1.2, ServedSinr = 0.01;

    /// <summary>A user who keeps this share of its gain after avoiding the others has nothing to trade.</summary>
    private const double UnhinderedGain = 0.7;

    /// <summary>False if this user competes with nobody, or has no further trade to try.</summary>
    /// <param name="start">Gets the start.</param>
    /// <param name="best">The solution to trade from.</param>
    /// <param name="user">Held down if it is served, and otherwise served in a rival's place.</param>
    /// <param name="nearerRivals">How many of its nearest rivals to pass over, since they have been tried.</param>
    public bool TryFill(BeamParameters start, BestIterate best, int user, int nearerRivals)
    {
        bool isServed = IsServed(best, user);
        bool wasHeldDownBefore = isServed && nearerRivals > 0;
        if (wasHeldDownBefore || !(best.FreeGains[user] < UnhinderedGain))
        {
            return false;
        }

        start.CopyFrom(best.Parameters);
        if (isServed)
        {
            HoldDown(start, best, user);
            return true;
        }

        int rival = NearestServed(best, user, below: double.PositiveInfinity);
        for (int passed = 0; passed < nearerRivals && rival >= 0; passed++)
        {
            rival = NearestServed(best, user, below: Correlation(rival, user));
        }

        if (rival < 0)
        {
            return false;
        }

        start.Serve(user, Math.Max(start.Powers[user], start.Powers[rival]));
        start.Multipliers[user] = 0;
        HoldDown(start, best, rival);
        return true;
    }

    private static double Sinr(BestIterate best, int user) => best.FreeGains[user] * best.Parameters.UplinkPowers[user];

    private double Correlation(int first, int second) => basis.Gram[first, second].Power();

    private double Target(int user) => RateMeter.SinrFor(problem.Rates.MinRates[user]);

    private bool IsServed(BestIterate best, int user) => Sinr(best, user) > (ServedFactor * Target(user)) + ServedSinr;

    private void HoldDown(BeamParameters start, BestIterate best, int user)
    {
        double share = Target(user) / Sinr(best, user);
        start.Powers[user] *= share;
        start.UplinkPowers[user] *= share;
    }

    /// <summary>The served user whose channel is most nearly parallel to this one's, up to a correlation, or -1.</summary>
    private int NearestServed(BestIterate best, int user, double below)
    {
        int nearest = -1;
        double greatest = 0;
        for (int other = 0; other < problem.Users; other++)
        {
            double correlation = Correlation(other, user);
            if (IsServed(best, other) && correlation > greatest && correlation < below)
            {
                (nearest, greatest) = (other, correlation);
            }
        }

        return nearest;
    }
}
