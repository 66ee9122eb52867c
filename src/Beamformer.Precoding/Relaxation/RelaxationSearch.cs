namespace Beamformer.Precoding;

/// <summary>Solves the relaxation of the normalised problem, and keeps the best bound that any iterate is checked to prove.</summary>
internal sealed class RelaxationSearch
{
    private const int MostLevels = 30;

    /// <summary>Max-min stops when the bound is this near the relaxation's value: 0.013 dB.</summary>
    private const double LevelTolerance = 1.003;

    /// <summary>A level that needs this many times the limits is not worth solving to the end.</summary>
    private const double HopelessLoad = 4;

    private readonly NormalizedProblem _problem;
    private readonly InteriorPoint _solver;
    private readonly DualCheck _check;

    public RelaxationSearch(Workspace workspace)
    {
        _problem = workspace.Problem;
        Meter = new WorkMeter(workspace);
        Relaxed = new RelaxedProblem(workspace.Kernels, _problem);
        _solver = new InteriorPoint(workspace.Kernels, Relaxed.Program, Meter);
        _check = new DualCheck(workspace.Kernels, _problem, Relaxed, Meter);
    }

    public WorkMeter Meter { get; }

    public RelaxedProblem Relaxed { get; }

    /// <summary>Proven, in normalised units: a power that the targets need, or a level that max-min cannot pass.</summary>
    public double Bound { get; private set; }

    /// <summary>Proven: the targets of min power are out of reach.</summary>
    public bool Infeasible { get; private set; }

    public int Iterations { get; private set; }

    /// <summary>The program's beams hold covariances from this run.</summary>
    public bool HasCovariances { get; private set; }

    private double PowerAllowed => double.IsFinite(_problem.Budget) ? _problem.Budget : NormalizedProblem.PowerCeiling;

    /// <summary>Max-min begins from a level that some precoder is known to reach. A problem too large for its antenna limits does without.</summary>
    public void Run(double attained)
    {
        Meter.Reset();
        bool fair = _problem.Kind == ObjectiveKind.MaxMinFair;
        double level = IsolatedBound.Level(_problem, Meter);
        (Bound, Infeasible, Iterations, HasCovariances) = (fair ? level : IsolatedBound.Power(_problem), !fair && level < 1, 0, false);
        bool countsAntennas = _problem.HasAntennaLimits && RelaxedProblem.Fits(_problem, countsAntennas: true);
        if (Infeasible || !RelaxedProblem.Fits(_problem, countsAntennas) || !Relaxed.TryLoad(countsAntennas, Meter))
        {
            return;
        }

        if (fair)
        {
            FindLevel(attained);
        }
        else
        {
            Bound = Math.Max(Bound, Solve(1, PowerAllowed));
            Infeasible = Bound > PowerAllowed;
        }
    }

    /// <summary>
    /// Newton's method on 1 / load against 1 / level, which is a straight line both when noise and when interference dominates,
    /// inside a bracket. The load grows at least in proportion to the level, so every solve gives a bound.
    /// </summary>
    private void FindLevel(double attained)
    {
        double low = Math.Clamp(attained, 1e-30 * Bound, Bound), level = Math.Min(low * Math.Sqrt(LevelTolerance), Bound);
        for (int round = 0; round < MostLevels && !Meter.Exhausted; round++)
        {
            double load = Solve(level, HopelessLoad), estimate = 0;
            Bound = Math.Min(Bound, level / Math.Min(load, 1));
            if (_solver.Converged && load > 0)
            {
                estimate = level / (1 + ((load - 1) / _solver.Elasticity()));
            }

            low = Math.Max(low, load <= 1 ? level : _solver.Converged ? level / load : 0);
            bool settled = Math.Abs(Math.Log(estimate / level)) < 0.02 && Bound <= estimate * LevelTolerance;
            if (settled || Bound <= low * LevelTolerance)
            {
                return;
            }

            estimate *= Math.Sqrt(LevelTolerance);
            level = estimate > low && estimate < Bound ? estimate : Math.Sqrt(low) * Math.Sqrt(Bound);
        }
    }

    /// <summary>Returns the most that any iterate proves, stopping once that is more than enough.</summary>
    private double Solve(double level, double enough)
    {
        Relaxed.Pose(level);
        bool started = _solver.TryStart();
        double proven = 0;
        HasCovariances |= started;
        while (started && proven <= enough && _solver.TryStep())
        {
            Iterations++;
            proven = _solver.Value > proven ? Math.Max(proven, _check.Prove()) : proven;
        }

        return proven;
    }
}
