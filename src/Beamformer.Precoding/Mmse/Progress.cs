namespace Beamformer.Precoding;

/// <summary>Watches one run, and decides when to judge an iterate, when to stiffen the penalties and when to give up.</summary>
internal struct Progress(Accuracy accuracy)
{
    /// <summary>The run ends after this many iterations without a gain of 0.01 dB, or without meeting the targets at all.</summary>
    private const int Patience = 120;

    private int _iteration;
    private int _lastOffer;
    private int _nextOffer = 2;
    private int _lastGain;
    private int _lastStiffened;
    private int _overBudget;
    private double _meritAtLastGain;
    private double _estimate;
    private double _smoothedEstimate;
    private bool _settled;

    /// <summary>The best merit of this run alone.</summary>
    public double Merit { get; private set; }

    /// <summary>Exact power control costs about an iteration, so it waits until the steps are small, but never for long.</summary>
    public readonly bool OfferIsDue => _settled ? _iteration >= _nextOffer : _iteration >= _lastOffer + 16 + (_iteration / 8);

    public readonly bool IsStalled => _iteration > _lastGain + Patience;

    /// <summary>Min power has been heading for more than the budget for a while.</summary>
    public readonly bool IsOverBudget => _overBudget > 10;

    public void NoteStep(double residual, double estimate, Goal goal)
    {
        _smoothedEstimate = _iteration++ == 0 ? estimate : _smoothedEstimate + (0.25 * (_estimate - _smoothedEstimate));
        (_estimate, _settled) = (estimate, residual <= accuracy.Residual);
        _overBudget = !goal.IsFair && Merit == 0 && estimate * goal.Budget < (_settled ? 1 : 0.7) ? _overBudget + 1 : 0;
    }

    public void NoteOffer(double merit)
    {
        Merit = Math.Max(Merit, merit);
        (_lastOffer, _nextOffer) = (_iteration, _iteration + (IsWithin(2 * accuracy.Gap) ? 2 : 4) + (_iteration / 16));
        if (Merit > _meritAtLastGain * 1.002)
        {
            (_lastGain, _meritAtLastGain) = (_iteration, Merit);
        }
    }

    /// <summary>A run that cannot beat an earlier one's merit has nothing left to do either.</summary>
    public readonly bool HasConverged(double rival) => _settled && Math.Max(Merit, rival) >= _estimate * (1 - accuracy.Gap);

    public readonly bool IsWithin(double gap) => Merit >= _estimate * (1 - gap);

    /// <summary>
    /// At a high SINR on an ill-conditioned channel, the iterates soon know where they are heading but circle it, leaking
    /// interference. True, at most every ten iterations, when the estimate is steady and the valid weights are still far from it.
    /// </summary>
    public bool TakeCueToStiffen()
    {
        bool circling = _iteration >= _lastStiffened + 10 && !IsWithin(0.02) && Math.Abs(_estimate - _smoothedEstimate) < 0.02 * _estimate;
        _lastStiffened = circling ? _iteration : _lastStiffened;
        return circling;
    }
}
