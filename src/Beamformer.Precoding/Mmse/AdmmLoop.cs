namespace Beamformer.Precoding;

/// <summary>
/// One loop that does the work of SCA's two: each iteration renews the convex approximation, by taking each user's phase from the
/// present weights, and makes one ADMM step on it.
/// </summary>
internal sealed class AdmmLoop(Workspace workspace, MmseFilter filter, AdmmState state, Incumbent incumbent)
{
    private const int MostIterations = 3000;

    /// <summary>A factorisation costs several iterations, so penalties are looked at only now and then, and moved only if well off.</summary>
    private const int RetuneInterval = 6;

    private const double GreatestMismatch = 1.5;
    private const double GreatestPenaltyChange = 4;

    /// <summary>The run ends after this many iterations without a gain of 0.01 dB, or without meeting the targets at all.</summary>
    private const int Patience = 120;

    private readonly AdmmStep _step = new(workspace.Kernels, filter, state);

    /// <summary>The best merit of the last run alone.</summary>
    public double Merit { get; private set; }

    /// <summary>Iterates from a state whose penalties are set.</summary>
    public RunEnd Run(Accuracy accuracy)
    {
        state.Factor();
        Merit = 0;
        int nextOffer = 2, lastOffer = 0, nextRetune = RetuneInterval, lastGain = 0, overBudget = 0;
        double meritAtLastGain = 0, rival = incumbent.Merit;
        for (int iteration = 1; ; iteration++)
        {
            incumbent.Iterations++;
            state.SolveWeights();
            if (iteration == MostIterations || !workspace.Pacer.AllowsStep())
            {
                Offer();
                return RunEnd.Stopped;
            }

            if (iteration == nextRetune)
            {
                nextRetune += RetuneInterval + (iteration / 4);
                Retune();
            }

            (double residual, double estimate) = _step.Take();
            if (!double.IsFinite(residual + estimate))
            {
                workspace.Spoiled = true;
                return RunEnd.Stopped;
            }

            bool settled = residual <= accuracy.Residual;
            if (settled ? iteration >= nextOffer : iteration >= lastOffer + 16 + (iteration / 8))
            {
                Offer();
                if (settled && Math.Max(Merit, rival) >= estimate * (1 - accuracy.Gap))
                {
                    return RunEnd.Converged;
                }

                (lastOffer, nextOffer) = (iteration, iteration + (Merit >= estimate * (1 - (2 * accuracy.Gap)) ? 2 : 4) + (iteration / 16));
                (lastGain, meritAtLastGain) = Merit > meritAtLastGain * 1.002 ? (iteration, Merit) : (lastGain, meritAtLastGain);
                if (iteration > lastGain + Patience)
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

    /// <summary>Factorises again if an antenna's limit has begun to bind, or the penalties no longer suit the multipliers.</summary>
    private void Retune()
    {
        bool turnOn = workspace.Problem.HasAntennaLimits && !state.Antennas.IsOn && state.Antennas.IsReachedBy(filter.Weights);
        if (turnOn || state.Mismatch() > GreatestMismatch)
        {
            state.Adapt(GreatestPenaltyChange);
            if (turnOn)
            {
                state.Antennas.TurnOn(state.Goal, filter.Weights);
            }

            state.Factor();
        }
    }

    /// <summary>For max-min, clipping the few antennas that are over costs less than backing all of them off.</summary>
    private void Offer()
    {
        bool clip = state.Antennas.IsOn && state.Goal.IsFair;
        Merit = Math.Max(Merit, clip ? incumbent.Offer(state.Antennas.Clip(filter.Weights)) : incumbent.OfferSolution());
    }
}
