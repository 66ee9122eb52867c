using Beamformer.Numerics;

namespace Beamformer.Precoding;

/// <summary>The second copy of the weights, V = W, whose rows are projected onto the antennas' limits. It is off until a limit binds.</summary>
internal sealed class AntennaSplit(Kernels kernels, NormalizedProblem problem)
{
    /// <summary>What the margin inside the limits may cost, as a share of the power (0.013 dB), and its own cap.</summary>
    private const double MarginCost = 0.003;

    private const double MostMargin = 0.03;

    private readonly Momentum _momentum = new(kernels);
    private readonly RealVector _penalties = new();
    private readonly RealVector _weightPowers = new();
    private readonly RealVector _anchorPowers = new();
    private readonly RealVector _crossPowers = new();
    private readonly RealVector _anchorFactors = new();
    private readonly RealVector _weightFactors = new();
    private readonly RealVector _reflectedPowers = new();
    private readonly RealVector _limits = new();
    private readonly SplitMatrix _scratch = new();
    private Goal _goal;
    private double _margin;

    public bool IsOn { get; private set; }

    public double Stiffness { get; set; }

    /// <summary>The filter's D: each antenna's penalty β, and for min power 1 more for the objective.</summary>
    public RealVector Diagonal { get; } = new();

    /// <summary>Each antenna's multiplier ν, from the last step.</summary>
    public RealVector Multipliers { get; } = new();

    /// <summary>V less its scaled dual.</summary>
    private SplitMatrix Anchor { get; } = new();

    /// <summary>The filter's Q.</summary>
    public SplitMatrix Prior()
    {
        if (_goal.IsFair)
        {
            return Anchor;
        }

        for (int antenna = 0; antenna < problem.Antennas; antenna++)
        {
            _anchorFactors[antenna] = _penalties[antenna] / Diagonal[antenna];
        }

        kernels.ScaleRows(_anchorFactors, Anchor, _scratch);
        return _scratch;
    }

    public void TurnOff() => IsOn = false;

    public bool IsReachedBy(SplitMatrix weights)
    {
        kernels.RowProducts(weights, weights, _weightPowers);
        return PowerLoad.Tightest(_weightPowers.Span, problem.AntennaLimits.Span, 0).Share > 0.99;
    }

    /// <summary>Starts at these weights, with the given multipliers or else those of the total power alone.</summary>
    public void TurnOn(Goal goal, SplitMatrix weights, double scale = 1, ReadOnlySpan<float> multipliers = default)
    {
        (IsOn, _goal, _margin) = (true, goal, 0);
        foreach (RealVector vector in (ReadOnlySpan<RealVector>)[Diagonal, Multipliers, _penalties, _anchorFactors, _weightFactors, _reflectedPowers, _limits])
        {
            vector.Resize(problem.Antennas);
        }

        for (int antenna = 0; antenna < problem.Antennas; antenna++)
        {
            Multipliers[antenna] = !multipliers.IsEmpty ? multipliers[antenna] : goal.IsFair ? 1 : 0;
        }

        double floor = Floor();
        for (int antenna = 0; antenna < problem.Antennas; antenna++)
        {
            SetPenalty(antenna, WantedPenalty(antenna, floor));
            _anchorFactors[antenna] = scale * (1 - (Multipliers[antenna] / _penalties[antenna]));
        }

        kernels.ScaleRows(_anchorFactors, weights, Anchor);
        _momentum.Reset(Anchor);
    }

    /// <summary>The greatest factor by which a penalty is too small, or the square root of that by which one is too large.</summary>
    public double Mismatch()
    {
        double floor = Floor(), mismatch = 1;
        for (int antenna = 0; antenna < problem.Antennas; antenna++)
        {
            double ratio = WantedPenalty(antenna, floor) / _penalties[antenna];
            mismatch = double.MaxNative(mismatch, double.MaxNative(ratio, 1 / Math.Sqrt(ratio)));
        }

        return mismatch;
    }

    /// <summary>Moves the penalties toward the multipliers, keeping the unscaled duals.</summary>
    public void Adapt(SplitMatrix weights, double mostFall, double mostRise)
    {
        double floor = Floor();
        for (int antenna = 0; antenna < problem.Antennas; antenna++)
        {
            double old = _penalties[antenna];
            SetPenalty(antenna, Math.Clamp(WantedPenalty(antenna, floor), old / mostFall, old * mostRise));
            _anchorFactors[antenna] = old / _penalties[antenna];
            _weightFactors[antenna] = 1 - _anchorFactors[antenna];
        }

        kernels.CombineRows(_anchorFactors, Anchor, _weightFactors, weights, Anchor);
        _momentum.Reset(Anchor);
    }

    /// <summary>One Douglas-Rachford step. Row n of V is a multiple of row n of 2 W − anchor, so a few row products are all it needs.</summary>
    public (SplitGap Gap, double Overlap) Relax(SplitMatrix weights, double relaxation)
    {
        kernels.RowProducts(weights, weights, _weightPowers);
        kernels.RowProducts(Anchor, Anchor, _anchorPowers);
        kernels.RowProducts(weights, Anchor, _crossPowers);
        kernels.RowProducts(_momentum.Step, Anchor, _anchorFactors);
        kernels.RowProducts(_momentum.Step, weights, _weightFactors);
        Span<double> own = _weightPowers.Span, cross = _crossPowers.Span, reflected = _reflectedPowers.Span, limits = _limits.Span, penalties = _penalties.Span;
        for (int antenna = 0; antenna < own.Length; antenna++)
        {
            reflected[antenna] = double.MaxNative((4 * (own[antenna] - cross[antenna])) + _anchorPowers[antenna], 1e-280);
            limits[antenna] = problem.AntennaLimits[antenna] * (1 - _margin);
        }

        double totalPrice = _goal.IsFair && problem.TotalLimitCanBind ? TotalLimitPrice.Find(reflected, limits, penalties, _goal.Budget) : 0;
        double residual = 0, correction = 0, overlap = 0, limitsPrice = 0, power = 0;
        for (int antenna = 0; antenna < own.Length; antenna++)
        {
            double penalty = penalties[antenna], alongWeights = (2 * own[antenna]) - cross[antenna];
            double shrink = Math.Sqrt(limits[antenna] / reflected[antenna]);
            shrink = double.MinNative(shrink, totalPrice > 0 ? penalty / (penalty + totalPrice) : 1);
            residual += penalty * ((shrink * ((shrink * reflected[antenna]) - (2 * alongWeights))) + own[antenna]);
            correction += penalty * (shrink - 1) * ((shrink * reflected[antenna]) - alongWeights);
            limitsPrice += limits[antenna] * (Multipliers[antenna] = shrink > 0 ? (penalty / shrink) - penalty : 0);
            power += own[antenna];
            overlap += penalty * ((((2 * shrink) - 1) * _weightFactors[antenna]) - (shrink * _anchorFactors[antenna]));
            _anchorFactors[antenna] = -relaxation * shrink;
            _weightFactors[antenna] = relaxation * ((2 * shrink) - 1);
        }

        kernels.CombineRows(_anchorFactors, Anchor, _weightFactors, weights, _momentum.Step);
        kernels.Combine(1, Anchor, 1, _momentum.Step, Anchor);

        // Min power aims a little inside the limits, so that iterates fit before they converge; the multipliers price the margin.
        if (!_goal.IsFair)
        {
            _margin += 0.3 * (Math.Min(MostMargin, MarginCost * power / Math.Max(limitsPrice, 1e-280)) - _margin);
        }

        return (new SplitGap(residual, 2 * correction), overlap);
    }

    public void Push(double momentum) => _momentum.Push(Anchor, momentum);

    /// <summary>The weights with every row that is over its limit scaled back to it.</summary>
    public SplitMatrix Clip(SplitMatrix weights)
    {
        kernels.RowProducts(weights, weights, _weightPowers);
        for (int antenna = 0; antenna < problem.Antennas; antenna++)
        {
            double limit = problem.AntennaLimits[antenna];
            _weightFactors[antenna] = _weightPowers[antenna] > limit ? Math.Sqrt(limit / _weightPowers[antenna]) : 1;
        }

        kernels.ScaleRows(_weightFactors, weights, _scratch);
        return _scratch;
    }

    /// <summary>No penalty falls below the mean multiplier, which max-min holds at 1.</summary>
    private double Floor()
    {
        double price = 0, power = 0;
        for (int antenna = 0; antenna < problem.Antennas; antenna++)
        {
            price += Multipliers[antenna] * problem.AntennaLimits[antenna];
            power += problem.AntennaLimits[antenna];
        }

        return _goal.IsFair ? 1 : Math.Max(0.5, price / power);
    }

    private double WantedPenalty(int antenna, double floor) =>
        Math.Min(Stiffness * Math.Max(2 * Multipliers[antenna], floor), MmseFilter.GreatestPenalty);

    private void SetPenalty(int antenna, double penalty) => (_penalties[antenna], Diagonal[antenna]) = (penalty, _goal.IsFair ? penalty : penalty + 1);
}
