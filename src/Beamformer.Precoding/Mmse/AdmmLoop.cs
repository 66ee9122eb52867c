using Beamformer.Numerics;

namespace Beamformer.Precoding;

/// <summary>How a run ended.</summary>
internal enum RunEnd
{
    Converged,

    /// <summary>At the deadline, or the iteration limit.</summary>
    Stopped,

    /// <summary>Min power found no way to the targets within the limits.</summary>
    OutOfReach,
}

/// <summary>
/// One loop that does the work of SCA's two: each iteration renews the convex approximation, by taking each user's phase from the
/// present weights, and makes one ADMM step on it.
/// </summary>
internal sealed class AdmmLoop(Workspace workspace, MmseFilter filter, AdmmState state, Incumbent incumbent)
{
    private static readonly double Relaxation = Tune.Get("alpha", 1.5);
    private static readonly int MostIterations = (int)Tune.Get("most", 3000);
    private static readonly double GapTolerance = Tune.Get("gap", 0.005);
    private static readonly double MismatchLimit = Tune.Get("mis", 1.3);
    private static readonly double MostChange = Tune.Get("chg", 4);
    private static readonly int AdaptEvery = (int)Tune.Get("adapt", 6);
    private static readonly int Stall = (int)Tune.Get("stall", 150);
    private static readonly int Patience = (int)Tune.Get("patience", 200);
    private static readonly double ClipOn = Tune.Get("clip", 1);

    private readonly Kernels _kernels = workspace.Kernels;
    private readonly NormalizedProblem _problem = workspace.Problem;

    /// <summary>The best merit of the last run alone.</summary>
    public double Merit { get; private set; }

    /// <summary>Iterates from a state whose filter is factorised, until a step gains less than this share of the objective.</summary>
    public RunEnd Run(double tolerance, ref int iterations)
    {
        Merit = 0;
        int nextOffer = 2, lastOffer = 0, nextAdapt = AdaptEvery, lastGain = 0, overBudget = 0;
        double meritAtLastGain = 0;
        for (int iteration = 1; ; iteration++)
        {
            iterations++;
            SolveWeights();
            if (iteration == MostIterations || !workspace.Pacer.AllowsStep())
            {
                Offer();
                return RunEnd.Stopped;
            }

            if (iteration == nextAdapt)
            {
                nextAdapt += AdaptEvery + (iteration / 4);
                Retune();
            }

            (double residual, double estimate) = Step();
            if (Tune.Trace) { Console.WriteLine($"  it {iteration} res {residual:E2} est {estimate:G6} merit {Merit:G6} level {state.Level:G5} split {state.Antennas.IsOn} mis {state.Mismatch():F2} rho {state.Cones.Penalty.Span.ToArray().Max():G3}"); }
            if (!double.IsFinite(residual + estimate))
            {
                workspace.Spoiled = true;
                return RunEnd.Stopped;
            }

            bool settled = residual <= tolerance;
            if (settled ? iteration >= nextOffer : iteration >= lastOffer + 16 + (iteration / 8))
            {
                Offer();
                double gap = 1 - (Merit / estimate);
                if (settled && gap <= GapTolerance)
                {
                    return RunEnd.Converged;
                }

                (lastOffer, nextOffer) = (iteration, iteration + 2 + (iteration / 16));
                (lastGain, meritAtLastGain) = Merit > meritAtLastGain * 1.002 ? (iteration, Merit) : (lastGain, meritAtLastGain);
                if (iteration > lastGain + (Merit > 0 ? Stall : Patience))
                {
                    return Merit > 0 ? RunEnd.Converged : RunEnd.OutOfReach;
                }
            }

            overBudget = !state.Goal.IsFair && Merit == 0 && estimate * state.Goal.Budget < (settled ? 1 : 0.7) ? overBudget + 1 : 0;
            if (overBudget > 10)
            {
                return RunEnd.OutOfReach;
            }
        }
    }

    private void SolveWeights()
    {
        state.SolveWeights();
        if (state.Goal.IsFair && !state.Antennas.IsOn)
        {
            state.ScaleTo(state.Goal.Budget);
        }
    }

    /// <summary>Factorises again if an antenna's limit has begun to bind, or the penalties no longer suit the multipliers.</summary>
    private void Retune()
    {
        bool turnOn = _problem.HasAntennaLimits && !state.Antennas.IsOn && state.Antennas.IsBrokenBy(filter.Weights, state.Goal.IsFair ? 1 : 0.99);
        if (turnOn || state.Mismatch() > MismatchLimit)
        {
            state.Adapt(MostChange);
            if (turnOn)
            {
                state.Antennas.TurnOn(state.Goal, filter.Weights);
            }

            state.Factor();
        }
    }

    /// <summary>
    /// Projects and relaxes. Returns the squared step as a share of the objective, and the merit that the iterates are heading
    /// for: the Lagrangian's value, whose error is of second order while that of the iterate itself is of first.
    /// </summary>
    private (double Residual, double Estimate) Step()
    {
        _kernels.Reflect(state.Cones, filter.Received, state.Anchor);
        ConeSums sums = _kernels.Project(state.Cones, state.Level);
        if (state.Goal.IsFair)
        {
            sums = MoveLevel(sums);
        }

        SplitGap gap = _kernels.Relax(state.Cones, filter.Received, state.Anchor, Relaxation);
        if (state.Antennas.IsOn)
        {
            gap += state.Antennas.Relax(filter.Weights, Relaxation);
        }

        if (state.Goal.IsFair)
        {
            double price = Math.Max(sums.MarkedPrice, 0.5 * state.Goal.Budget);
            return (gap.Residual / price, state.Level * Math.Exp(Math.Clamp(-gap.Correction / price, -1, 1)));
        }

        double power = filter.Power();
        return (gap.Residual / power, 1 / Math.Max(power + gap.Correction, 0.1 * power));
    }

    /// <summary>A Newton step on ln(level), toward where the multipliers price the noise at the budget, as they do at the optimum.</summary>
    private ConeSums MoveLevel(ConeSums sums)
    {
        double step = Math.Clamp((state.Goal.Budget - sums.FloorPrice) / Math.Max(sums.Slope, 0.3 * sums.FullSlope), -0.5, 0.5);
        state.Level *= (2 + step) / (2 - step);
        return _kernels.Project(state.Cones, state.Level);
    }

    private void Offer()
    {
        bool clip = state.Antennas.IsOn && state.Goal.IsFair && ClipOn > 0;
        Merit = Math.Max(Merit, clip ? incumbent.Offer(state.Antennas.Clip(filter.Weights)) : incumbent.OfferSolution());
    }
}
