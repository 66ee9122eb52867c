using Beamformer.Numerics;
using Beamformer.Precoding.Preparation;
using Beamformer.Precoding.Steps;

namespace Beamformer.Precoding.Algorithms.Mmse;

/// <summary>
/// The variables of the ADMM in its Douglas-Rachford form. For the split Z = A W with scaled dual U, the anchor Z − U
/// is all that passes from one iteration to the next: the filter turns it into A W, and U is their difference.
/// </summary>
internal sealed class AdmmState(Workspace workspace, MmseFilter filter)
{
    /// <summary>Below twice its multiplier, a user's phase oscillates; far above, it hardly moves.</summary>
    private const double PenaltyPerMultiplier = 2.7;

    /// <summary>
    /// With unit-norm rows, a group's multipliers sum to at least 1 at any solution under a total limit.
    /// </summary>
    private const double LeastGroupMultiplier = 1;

    /// <summary>
    /// Under antenna limits max-min can leave a group's antennas unpriced, and the sum is then smaller.
    /// </summary>
    private const double LeastUnpricedGroupMultiplier = 0.1;

    /// <summary>
    /// A frame that took Newton's method is one on which the iterates circle, and the next will be too.
    /// </summary>
    private const double RefinedPenaltyScale = 3;

    private readonly Kernels _kernels = workspace.Kernels;
    private readonly NormalizedProblem _problem = workspace.Problem;
    private readonly RealVector _wantedPenalties = new();
    private readonly RealVector _anchorFactors = new();
    private readonly RealVector _receivedFactors = new();
    private float[] _antennaPrices = [];

    public Goal Goal { get; private set; }

    /// <summary>The common factor on the targets, which max-min moves.</summary>
    public double Level { get; set; }

    /// <summary>A factor on all penalties, which trades the phases' freedom to move for feasibility.</summary>
    public double PenaltyScale
    {
        get => Antennas.PenaltyScale;
        set => Antennas.PenaltyScale = value;
    }

    public RowCones Cones { get; } = new();

    public SplitMatrix Anchor { get; } = new();

    public Momentum Momentum { get; } = new(workspace.Kernels);

    public AntennaSplit Antennas { get; } = new(workspace.Kernels, workspace.Problem);

    /// <summary>
    /// The factor by which a penalty is off. Too large does less harm, and counts by its square root.
    /// </summary>
    public static double MismatchOf(double penalty, double wanted)
    {
        double ratio = wanted / penalty;
        return double.MaxNative(ratio, 1 / Math.Sqrt(ratio));
    }

    /// <summary>Sets up the users' constraints; the caller then fills the anchor and the penalties.</summary>
    public void Begin(Goal goal, double level)
    {
        (Goal, Level, PenaltyScale) = (goal, level, 1);
        Cones.Resize(_problem.Users);
        Cones.Ratio.CopyFrom(_problem.Targets);
        Cones.Floor.CopyFrom(_problem.Noise);
        ReadOnlySpan<int> beamOfUser = _problem.Layout.BeamOfUser;
        Span<double> marked = Cones.Marked.Span;
        for (int user = 0; user < marked.Length; user++)
        {
            marked[user] = beamOfUser[user];
        }

        Antennas.TurnOff();
    }

    public void StartCold(Goal goal, SpectralStart start, StartPhases phases)
    {
        start.Run(goal, phases, Anchor);
        Begin(goal, start.Level);
        Cones.Penalty.CopyFrom(start.UplinkPowers);
        Cones.Multiplier.CopyFrom(start.Multipliers);
        filter.Apply(Anchor);
        ScaleTo(start.Power);
        AdaptPenalties(double.MaxValue, double.MaxValue);
    }

    /// <summary>
    /// Takes the state whose fixed point is a solution of Newton's method, with the same multipliers.
    /// </summary>
    public void StartAt(PrimalDualPoint point)
    {
        LogConstraints constraints = point.Constraints;
        Goal goal = constraints.Goal;
        Begin(goal, goal.IsFair ? Math.Exp(point.Objective) : 1);

        // ADMM's multipliers take the mean price of power as their unit.
        double totalPrice = point.Multipliers[constraints.TotalRow] / constraints.Power;
        double unit = goal.IsFair ? point.SumOfMultipliers(_problem.Users, constraints.Count) / goal.Budget : totalPrice;
        if (_problem.HasAntennaLimits && Antennas.IsReachedBy(point.Weights))
        {
            Span<float> prices = Capacity.Ensure(ref _antennaPrices, _problem.Antennas);
            for (int antenna = 0; antenna < prices.Length; antenna++)
            {
                double price = point.Multipliers[_problem.Users + antenna] * constraints.InverseLimit(antenna);
                price += goal.IsFair ? totalPrice : 0;
                prices[antenna] = (float)Math.Min(price / unit, MmseFilter.GreatestPenalty);
            }

            Antennas.TurnOn(goal, point.Weights, scale: 1, prices);
        }

        for (int user = 0; user < _problem.Users; user++)
        {
            Cones.Multiplier[user] = point.Multipliers[user] / (constraints.Signals[user] * unit);
        }

        PenaltyScale = RefinedPenaltyScale;
        FindWantedPenalties();
        Cones.Penalty.CopyFrom(_wantedPenalties);
        AnchorAt(constraints.Received);
    }

    public void Reserve()
    {
        Capacity.Ensure(ref _antennaPrices, _problem.Antennas);
        Momentum.Reserve(_problem.Users, _problem.Beams);
        if (_problem.HasAntennaLimits)
        {
            Antennas.Reserve();
        }
    }

    public void Factor()
    {
        bool allowsSingle = workspace.AllowsSinglePrecision
            && SinglePrecision.Suffices(Cones, Level, _kernels.InnerProduct(Anchor, Anchor));
        filter.Factor(Cones.Penalty, Antennas.IsOn ? Antennas.Diagonal : null, allowsSingle);
        Momentum.Reset(Anchor);
    }

    /// <summary>The filter step. Holding max-min at its total limit removes the slow mode of overall scale.</summary>
    public void UpdateWeights()
    {
        filter.Apply(Anchor, Antennas.IsOn ? Antennas.Prior() : null);
        if (Goal.IsFair && !Antennas.IsOn)
        {
            ScaleTo(Goal.Budget);
        }
    }

    /// <summary>The worst <see cref="MismatchOf"/> of any penalty.</summary>
    public double Mismatch()
    {
        FindWantedPenalties();
        double mismatch = Antennas.IsOn ? Antennas.Mismatch() : 1;
        for (int user = 0; user < _problem.Users; user++)
        {
            mismatch = double.MaxNative(mismatch, MismatchOf(Cones.Penalty[user], _wantedPenalties[user]));
        }

        return mismatch;
    }

    /// <summary>Moves the penalties toward the multipliers. It keeps the unscaled duals, and so the weights.</summary>
    public void AdaptPenalties(double mostFall, double mostRise)
    {
        FindWantedPenalties();
        Span<double> penalties = Cones.Penalty.Span;
        Span<double> kept = _anchorFactors.Resize(penalties.Length), moved = _receivedFactors.Resize(penalties.Length);
        for (int user = 0; user < penalties.Length; user++)
        {
            double old = penalties[user];
            penalties[user] = Math.Clamp(_wantedPenalties[user], old / mostFall, old * mostRise);
            kept[user] = old / penalties[user];
            moved[user] = 1 - kept[user];
        }

        _kernels.CombineRows(_anchorFactors, Anchor, _receivedFactors, filter.Received, Anchor);
        if (Antennas.IsOn)
        {
            Antennas.AdaptPenalties(filter.Weights, mostFall, mostRise);
        }
    }

    /// <summary>
    /// At a solution the scaled dual lifts a user's own signal by μ / ρ, and lowers the others' by γ μ / ρ.
    /// </summary>
    private void AnchorAt(SplitMatrix received)
    {
        Span<double> factors = _anchorFactors.Resize(_problem.Users);
        for (int user = 0; user < factors.Length; user++)
        {
            factors[user] = 1 - (Level * _problem.Targets[user] * Cones.Multiplier[user] / Cones.Penalty[user]);
        }

        _kernels.ScaleRows(_anchorFactors, received, Anchor);
        for (int user = 0; user < factors.Length; user++)
        {
            int beam = _problem.Layout.BeamOfUser[user];
            Anchor[user, beam] = received[user, beam].Times(1 + (Cones.Multiplier[user] / Cones.Penalty[user]));
        }
    }

    private void ScaleTo(double power)
    {
        double factor = Math.Sqrt(power / filter.Power());
        if (factor is > 1e-100 and < 1e100)
        {
            _kernels.Scale(factor, Anchor, Anchor);
            filter.Scale(factor);
        }
    }

    /// <summary>A user who is satisfied now may not be for long, so no penalty falls below its group's mean.</summary>
    private void FindWantedPenalties()
    {
        ReadOnlySpan<int> firstUsers = _problem.Layout.FirstUsers;
        Span<double> wanted = _wantedPenalties.Resize(_problem.Users), multipliers = Cones.Multiplier.Span;
        double leastSum = Antennas.IsOn && Goal.IsFair ? LeastUnpricedGroupMultiplier : LeastGroupMultiplier;
        for (int beam = 0; beam < _problem.Beams; beam++)
        {
            double sum = 0;
            for (int user = firstUsers[beam]; user < firstUsers[beam + 1]; user++)
            {
                sum += multipliers[user];
            }

            double floor = Math.Max(sum, leastSum) / (firstUsers[beam + 1] - firstUsers[beam]);
            for (int user = firstUsers[beam]; user < firstUsers[beam + 1]; user++)
            {
                double penalty = PenaltyScale * PenaltyPerMultiplier * double.MaxNative(multipliers[user], floor);
                wanted[user] = double.MinNative(penalty, MmseFilter.GreatestPenalty);
            }
        }
    }
}
