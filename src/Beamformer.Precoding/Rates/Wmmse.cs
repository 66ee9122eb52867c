using Beamformer.Numerics;

namespace Beamformer.Precoding;

/// <summary>
/// The default for the rate objectives. It first solves the frame with private beams alone, exactly as it would without rate
/// splitting, and then with the common beam, and sends the better; so rate splitting never loses. A cell remembers both tracks.
/// </summary>
internal sealed class Wmmse : IPrecodingMethod
{
    /// <summary>The share of the objective that a climb may leave ungained.</summary>
    private const double ColdTolerance = 1e-5;

    private const double WarmTolerance = 1e-4;

    /// <summary>Starts that seldom win are tried on one warm frame in this many.</summary>
    private const int ReviewPeriod = 4;

    /// <summary>The count of frames wraps while single precision still holds it.</summary>
    private const int TurnPeriod = 1 << 20;

    private readonly Workspace _workspace;
    private readonly NormalizedProblem _problem;
    private readonly BeamSpace _space;
    private readonly RateLagrangian _lagrangian;
    private readonly MmseStep _step;
    private readonly RateAscent _ascent;
    private readonly StartBuilder _builder;
    private readonly StartPlan _plan;
    private readonly RateIncumbent _plain;
    private readonly RateIncumbent _split;
    private readonly RateTrack _track;
    private readonly CommonBeamScreen _screen;
    private int _turn;
    private bool _crowded;

    public Wmmse(Workspace workspace)
    {
        Kernels kernels = workspace.Kernels;
        (_workspace, _problem) = (workspace, workspace.Problem);
        _space = new BeamSpace(kernels, _problem);
        _lagrangian = new RateLagrangian(kernels, _problem, _space);
        _step = new MmseStep(kernels, _problem, _space, _lagrangian);
        _ascent = new RateAscent(workspace, _space, _lagrangian, _step);
        _builder = new StartBuilder(workspace, _space, _lagrangian, _step);
        _plan = new StartPlan(workspace, _space);
        _plain = new RateIncumbent(kernels, _problem, _space, _lagrangian, _step);
        _split = new RateIncumbent(kernels, _problem, _space, _lagrangian, _step);
        _track = new RateTrack(_problem);
        _screen = new CommonBeamScreen(kernels, _problem, _space);
    }

    private bool HasTime => !_workspace.Pacer.Expired;

    /// <summary>Leaves a column for each user, and one more if the common beam is used.</summary>
    public Outcome Run()
    {
        _space.Reset();
        _step.Reset();
        _plan.Reserve();
        _lagrangian.Prices.Reset();
        _ascent.Iterations = 0;
        _plain.Reset(_problem.Users);
        _split.Reset(_problem.Users + 1);

        // The memory is the plain track, the track that was sent, and the count of frames.
        ReadOnlySpan<float> memory = _workspace.Start.Memory(MemoryKind.RateTracks);
        _turn = memory.IsEmpty ? 0 : ((int)memory[^1] + 1) % TurnPeriod;
        bool warm = SolvePlain(memory[..(memory.Length / 2)]);
        if (_problem.Rates.Splits)
        {
            SolveSplit(memory.Slice(memory.Length / 2, memory.Length / 2), warm);
        }

        RateIncumbent best = _split.Score.Beats(_plain.Score) ? _split : _plain;
        _space.ToWeights(best.Coordinates, _workspace.Weights);
        Span<float> tracks = _workspace.Memory.Write(MemoryKind.RateTracks, (2 * _track.Length) + 1);
        tracks[^1] = _turn;
        _plain.Track.Write(tracks);
        best.Track.Write(tracks[_track.Length..]);
        _workspace.Spoiled |= _ascent.Overflowed;
        return new Outcome(_ascent.Iterations, best.Converged && HasTime, warm);
    }

    /// <summary>Says whether there was a usable warm start.</summary>
    private bool SolvePlain(ReadOnlySpan<float> memory)
    {
        WarmStart start = _workspace.Start;
        if (!memory.IsEmpty)
        {
            _track.Read(memory, start);
            _builder.Build(_track, withCommon: false);
            Climb(_plain, WarmTolerance, searchLevel: !_problem.Rates.HasMinRates);
        }
        else if (start.IsAvailable)
        {
            _track.Reset();
            _builder.Prepare(_track, withCommon: false);
            _builder.Adopt(start.Weights, 0);
            Climb(_plain, WarmTolerance, searchLevel: true);
        }

        // Weights from elsewhere may suit this frame badly; a track is rebuilt on this channel, and fails only if the frame asks much more.
        bool warm = !_plain.IsEmpty;
        if (!warm || memory.IsEmpty || (HasTime && !_plain.Score.MeetsMinRates && !_track.WasOutOfReach))
        {
            ClimbFrom(StartPlan.Everyone, warm ? WarmTolerance : ColdTolerance);
        }

        _crowded = _step.IsCrowded();

        // Without a common beam, meeting the minimum rates is a convex problem, which other starts would not solve any better.
        bool choose = _plain.Score.MeetsMinRates && (_crowded || (!warm && _problem.Users <= StartPlan.FewUsers));
        for (int index = StartPlan.Greedy; index < (warm ? _plan.WarmCount : _plan.Count) && choose && HasTime; index++)
        {
            ClimbFrom(warm ? _plan.InTurn(index, _turn) : index, warm ? WarmTolerance : ColdTolerance);
        }

        return warm;
    }

    private void SolveSplit(ReadOnlySpan<float> memory, bool warm)
    {
        WarmStart start = _workspace.Start;
        double tolerance = warm ? WarmTolerance : ColdTolerance;
        if (warm && start.HasCommon)
        {
            if (memory.IsEmpty)
            {
                _track.Reset();
                _builder.Prepare(_track, withCommon: true);
                _builder.Adopt(start.Weights, 0);
            }
            else
            {
                _track.Read(memory, start);
                _builder.Build(_track, withCommon: true);
            }

            _builder.Adopt(start.Common, _problem.Users);
            Climb(_split, tolerance, searchLevel: false);
        }

        // A track whose minimum rates stay out of reach is challenged only now and then, since such climbs are the longest.
        bool due = _turn % ReviewPeriod == 0, futile = warm && !due && !_plain.Score.MeetsMinRates && !_split.Score.MeetsMinRates && _track.WasOutOfReach;
        if (!HasTime || _problem.Users == 1 || futile || !_screen.CouldPay(_plain))
        {
            return;
        }

        if (_split.IsEmpty || due)
        {
            _builder.Build(_plain.Track, withCommon: true);
            _builder.SeedCommon(0.3, 0);
            Climb(_split, tolerance, searchLevel: false);
        }

        int starts = !warm ? _plan.Count : due || _crowded || _problem.Users <= StartPlan.FewUsers ? _plan.WarmCount : 0;
        for (int index = StartPlan.Greedy; index < starts && HasTime; index++)
        {
            int draw = warm ? _plan.InTurn(index, _turn) : index;
            _plan.Fill(_track, draw, _plain.Power, _plain.Track, withCommon: true);
            _builder.Build(_track, withCommon: true);
            _builder.SeedCommon(draw % 2 == 1 ? 0.8 : 0.5, draw - 1);
            Climb(_split, tolerance, searchLevel: false);
        }
    }

    private void ClimbFrom(int start, double tolerance)
    {
        _plan.Fill(_track, start, _plain.Power, _plain.Track, withCommon: false);
        _builder.Build(_track, withCommon: false);
        if (_plain.IsEmpty && _problem.Rates.PowerCost > 0)
        {
            // The efficient power can be far below the limit, and the directions depend on it.
            _plan.Fill(_track, start, _builder.SetLevel(search: true), _plain.Track, withCommon: false);
            _builder.Build(_track, withCommon: false);
        }

        Climb(_plain, tolerance, searchLevel: true);
    }

    private void Climb(RateIncumbent incumbent, double tolerance, bool searchLevel)
    {
        if (_builder.SetLevel(searchLevel) > 0)
        {
            _ascent.Climb(_builder.Beams, incumbent, tolerance);
        }
    }
}
