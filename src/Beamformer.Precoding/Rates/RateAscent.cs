using Beamformer.Numerics;

namespace Beamformer.Precoding;

/// <summary>Climbs from one start to a local optimum: rounds of accelerated WMMSE steps, with new multipliers after each round.</summary>
internal sealed class RateAscent
{
    private const int MostRounds = 60;
    private const int StepsPerRound = 10;
    private const int MostRevivals = 6;
    private const double GreatestFirmness = 30;
    private const double GapShare = 0.03;
    private const double GapFactor = 10;

    private readonly Kernels _kernels;
    private readonly NormalizedProblem _problem;
    private readonly Pacer _pacer;
    private readonly BeamSpace _space;
    private readonly RateLagrangian _lagrangian;
    private readonly MmseStep _step;
    private readonly StepHistory _history;
    private readonly BeamSet _direction;
    private readonly BeamSet _trial;
    private readonly SplitMatrix _gradient = new();
    private readonly SplitMatrix _previousGradient = new();
    private double _value;

    public RateAscent(Workspace workspace, BeamSpace space, RateLagrangian lagrangian, MmseStep step)
    {
        (_kernels, _problem, _pacer, _space, _lagrangian, _step) = (workspace.Kernels, workspace.Problem, workspace.Pacer, space, lagrangian, step);
        (_history, _direction, _trial) = (new StepHistory(_kernels, space, step), new BeamSet(_kernels), new BeamSet(_kernels));
    }

    public int Iterations { get; set; }

    /// <summary>Arithmetic left the finite numbers, so scratch matrices may hold NaN in their padding.</summary>
    public bool Overflowed { get; private set; }

    /// <summary>Stops when less than the tolerance, as a share of the objective, is left to gain. The start is always offered.</summary>
    public void Climb(BeamSet beams, RateIncumbent incumbent, double tolerance)
    {
        _history.Clear();
        _history.Reserve(_space.Dimension, _problem.Users, beams.Coordinates.Columns);
        double firmness = 1, gap = double.PositiveInfinity;
        bool leads = false, converged = false;
        for (int round = 0, revivals = 0; round < MostRounds && !converged && !(round > 0 && _pacer.Expired); round++)
        {
            _lagrangian.Anchor(beams, firmness);
            Evaluate(beams);
            leads |= round == 0 && incumbent.Offer(beams);
            double enough = tolerance * _lagrangian.Prices.Sum, left = RunRound(beams, enough);
            leads |= incumbent.Offer(beams);
            if (!double.IsFinite(_value))
            {
                break;
            }

            double previousGap = gap;
            gap = _lagrangian.Gap;
            converged = left <= enough && gap <= GapFactor * enough && _lagrangian.Prices.Pressure == 0;
            firmness = double.IsFinite(left) && !converged && gap > previousGap / 2 ? Math.Min(2 * firmness, GreatestFirmness) : firmness;
            if (double.IsFinite(left) && (revivals < MostRevivals || _lagrangian.Prices.Pressure > 0) && Revive(beams))
            {
                (converged, revivals) = (false, revivals + 1);
                _history.Clear();
            }
        }

        incumbent.Converged = leads ? converged : incumbent.Converged;
    }

    /// <summary>Returns what the next step would have gained, or infinity if the steps or the time ran out first.</summary>
    private double RunRound(BeamSet beams, double enough)
    {
        for (int step = 0; step < StepsPerRound && _pacer.AllowsStep(); step++)
        {
            Iterations++;
            _step.Factor();
            _history.Direction(_gradient, _direction);

            // While the multipliers are far off, there is no point in climbing to the very top.
            double promise = _kernels.InnerProduct(_gradient, _space.Dual(_direction)), pressure = _lagrangian.Prices.Pressure;
            Overflowed |= !double.IsFinite(promise);
            double wanted = Math.Min(Math.Max(enough, GapShare * _lagrangian.Gap), pressure > 0 ? 0.3 * pressure : double.MaxValue);
            if (promise >= 0 && promise <= wanted && (step > 0 || promise <= wanted / 10))
            {
                return promise;
            }

            if (!(promise > 0 && TryAdvance(beams, 2 * promise)))
            {
                Evaluate(beams);
                if (_history.Count == 0)
                {
                    return 0;
                }

                _history.Clear();
            }
        }

        return double.PositiveInfinity;
    }

    /// <summary>A line search that backs off from a step that gains too little, and stretches one along which the slope has not fallen.</summary>
    private bool TryAdvance(BeamSet beams, double slope)
    {
        double length = 1, gain = Try(beams, length);
        for (int cut = 0; !(gain >= 0.05 * length * slope); cut++)
        {
            if (cut == 12)
            {
                return false;
            }

            double peak = slope * length / (2 * ((slope * length) - gain));
            gain = Try(beams, length *= peak > 0.1 ? peak : 0.1);
        }

        while (length is >= 1 and < 1000 && gain > 0.85 * length * slope)
        {
            double further = Try(beams, 3 * length);
            if (!(further > gain))
            {
                Try(beams, length);
                break;
            }

            (length, gain) = (3 * length, further);
        }

        _value += gain;
        beams.SetToMultiple(1, _trial);
        _previousGradient.CopyFrom(_gradient);
        _lagrangian.Gradient(beams, _gradient);
        _history.Add(length, _direction, _previousGradient, _gradient);
        return true;
    }

    private double Try(BeamSet beams, double length)
    {
        _trial.SetToSum(beams, length, _direction);
        return _lagrangian.Evaluate(_trial) - _value;
    }

    private void Evaluate(BeamSet beams)
    {
        _value = _lagrangian.Evaluate(beams);
        _lagrangian.Gradient(beams, _gradient);
    }

    /// <summary>A silent beam has no gradient, so it is switched on wherever water-filling at the present prices would serve its user.</summary>
    private bool Revive(BeamSet beams)
    {
        bool any = false;
        for (int user = 0; user < _problem.Users; user++)
        {
            double disturbance = _lagrangian.Disturbance(user), reach = _step.Reach(user);
            double heardPerCost = reach / (_step.Penalties[user] * _lagrangian.PowerPrice);
            double wanted = Math.Min((_lagrangian.Prices.Price(user) * heardPerCost) - (1.02 * disturbance), disturbance);
            wanted = Math.Min(wanted, 0.25 * _lagrangian.Load.Power * reach / _step.Penalties[user]);
            if (_lagrangian.Meter.Signal[user] < 0.02 * wanted)
            {
                BeamSet.AddColumn(Math.Sqrt(wanted / 2) / reach, _step.Directions, user, beams.Coordinates, user);
                any = true;
            }
        }

        if (any)
        {
            _space.Receive(beams);
        }

        return any;
    }
}
