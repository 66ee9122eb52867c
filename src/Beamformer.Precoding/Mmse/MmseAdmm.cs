using Beamformer.Numerics;

namespace Beamformer.Precoding;

/// <summary>The default for min power and max-min. It chooses the starts, and turns to max-min when targets are out of reach.</summary>
internal sealed class MmseAdmm : IPrecodingMethod
{
    private static readonly double ColdTolerance = Tune.Get("cold", 1e-5);
    private static readonly double WarmTolerance = Tune.Get("warm", 1e-4);
    private static readonly double GreatestDrift = Tune.Get("drift", 0.25);
    private static readonly double ChallengeAge = Tune.Get("age", 1e9);
    private static readonly int CrowdStarts = (int)Tune.Get("starts", 4);

    private readonly Workspace _workspace;
    private readonly NormalizedProblem _problem;
    private readonly MmseFilter _filter;
    private readonly Incumbent _incumbent;
    private readonly UnicastDuality _duality;
    private readonly SpectralStart _spectral;
    private readonly AdmmState _state;
    private readonly AdmmLoop _loop;
    private readonly AdmmMemory _memory;
    private int _iterations;
    private bool _warmStarted;

    public MmseAdmm(Workspace workspace)
    {
        (_workspace, _problem) = (workspace, workspace.Problem);
        _filter = new MmseFilter(workspace.Kernels, _problem);
        _incumbent = new Incumbent(workspace, _filter);
        _duality = new UnicastDuality(workspace, _filter, _incumbent);
        _spectral = new SpectralStart(workspace, _filter);
        _state = new AdmmState(workspace, _filter);
        _loop = new AdmmLoop(workspace, _filter, _state, _incumbent);
        _memory = new AdmmMemory(workspace, _filter, _state);
    }

    private bool HasTime => !_workspace.Pacer.Expired && !_workspace.Spoiled;

    public Outcome Run()
    {
        _filter.Reset();
        (_iterations, _warmStarted) = (0, false);
        bool converged = _problem.Kind == ObjectiveKind.MaxMinFair ? Pursue(new Goal(IsFair: true, _problem.Budget), null) : MinimizePower();
        _incumbent.WriteTo(_workspace.Weights);
        return new Outcome(_iterations, converged, _warmStarted);
    }

    private bool MinimizePower()
    {
        bool limited = double.IsFinite(_problem.Budget);
        Goal least = new(IsFair: false, limited ? _problem.Budget : NormalizedProblem.PowerCeiling), fairest = new(IsFair: true, _problem.FairBudget);

        // A cell whose targets were out of reach a frame ago most likely still is.
        bool wasOutOfReach = limited && _memory.Exists && _memory.WasFair;
        if (!wasOutOfReach && !IsPlainlyOutOfReach())
        {
            bool converged = Pursue(least, null);
            if (_incumbent.Merit > 0 || !HasTime)
            {
                return converged;
            }
        }

        // Max-min has no feasibility to fail at: if it lifts every user to its target, min power can go on from there.
        if (!limited && !IsPlainlyOutOfReach())
        {
            double previous = 0;
            for (double budget = 1e3; budget <= least.Budget && HasTime; budget *= 1e3)
            {
                Pursue(new Goal(IsFair: true, budget), null, quick: true);
                if (_incumbent.Merit >= 1)
                {
                    return PursueFromIncumbent(least);
                }

                if (_incumbent.Merit < previous * 1.05)
                {
                    break;
                }

                previous = _incumbent.Merit;
            }
        }

        bool settled = Pursue(fairest, null);
        return _incumbent.Merit >= 1 ? PursueFromIncumbent(least) : settled;
    }

    /// <summary>In the dual uplink, Σ SINR / (1 + SINR) over one user of each group stays below the number of antennas.</summary>
    private bool IsPlainlyOutOfReach()
    {
        double sum = 0;
        for (int beam = 0; beam < _problem.Beams && _problem.Beams > _problem.Antennas; beam++)
        {
            double target = _problem.Targets[_problem.Layout.FirstUsers[beam]];
            sum += target / (1 + target);
        }

        return sum >= _problem.Antennas;
    }

    private bool PursueFromIncumbent(Goal goal)
    {
        _incumbent.WriteTo(_workspace.Weights);
        return Pursue(goal, _workspace.Weights);
    }

    /// <summary>Leaves the incumbent with the best that it finds for the goal, and says whether that converged.</summary>
    private bool Pursue(Goal goal, SplitMatrix? guide, bool quick = false)
    {
        WarmStart start = _workspace.Start;
        _incumbent.Reset(goal);
        bool given = guide is null && start.IsAvailable && start.State is null;
        if (guide is not null || given)
        {
            _incumbent.Offer(guide ?? start.Weights);
        }

        if (_problem.IsUnicast && !(_problem.HasAntennaLimits && _memory.Exists))
        {
            if (guide is null && start.IsAvailable && !quick)
            {
                _duality.StartWarm();
                _warmStarted = true;
            }
            else if (guide is null)
            {
                _duality.StartCold();
            }

            bool converged = _duality.Run(goal, ref _iterations);
            _duality.Save();
            if (!_duality.BreaksAntennaLimits || !HasTime)
            {
                return converged;
            }
        }

        bool warm = guide is null && !quick && TryRestore(goal);
        if (warm)
        {
            _warmStarted = true;
            double age = _memory.Age + Math.Sqrt(_memory.Drift) + _memory.Turnover;
            _state.Factor();
            RunEnd end = _loop.Run(WarmTolerance, ref _iterations);
            if (Tune.Trace) { Console.WriteLine($" drift {_memory.Drift:F4} turn {_memory.Turnover:F2}"); }
            bool challenge = age >= ChallengeAge && !_problem.IsUnicast;
            _memory.Save(challenge ? 0 : age);
            if (!HasTime || end == RunEnd.OutOfReach || (end == RunEnd.Converged && !challenge))
            {
                return end == RunEnd.Converged;
            }

            return RunCold(goal, 0, null) | (end == RunEnd.Converged);
        }

        bool guided = guide is null && !quick && start.IsAvailable && (!_memory.Exists);
        bool done = false;
        if (guided || guide is not null)
        {
            _warmStarted |= guided;
            done = RunCold(goal, 0, guide ?? start.Weights);
            if (guide is not null || !HasTime)
            {
                return done;
            }
        }

        int starts = quick || _problem.Layout.LargestGroup < 3 ? 1 : 2 * _problem.Layout.LargestGroup > _problem.Antennas || _problem.Users > _problem.Antennas && _problem.Layout.LargestGroup > 4 ? CrowdStarts : 1;
        for (int variant = 0; variant < starts && (variant == 0 || (HasTime && _incumbent.Merit > 0)); variant++)
        {
            done |= RunCold(goal, variant, null);
        }

        return done;
    }

    private bool TryRestore(Goal goal)
    {
        if (!_memory.Exists || _workspace.Start.PreviousBeams.Contains(-1))
        {
            return false;
        }

        _memory.Compare();
        return _memory.Turnover <= 0.5 && _memory.Drift <= GreatestDrift && _memory.TryRestore(goal);
    }

    private bool RunCold(Goal goal, int variant, SplitMatrix? guide)
    {
        double before = _incumbent.Merit;
        _state.StartCold(goal, _spectral, variant, guide);
        if (!_workspace.Pacer.AllowsStep())
        {
            _incumbent.OfferSolution();
            return false;
        }

        _state.Adapt(1e100);
        _state.Factor();
        RunEnd end = _loop.Run(ColdTolerance, ref _iterations);
        if (_loop.Merit >= before || _workspace.Memory.Kind != MemoryKind.AdmmAnchors)
        {
            _memory.Save(0);
        }

        return end == RunEnd.Converged;
    }
}
