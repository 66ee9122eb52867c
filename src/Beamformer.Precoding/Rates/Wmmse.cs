using Beamformer.Numerics;

namespace Beamformer.Precoding;

/// <summary>
/// The default for the rate objectives. It first solves the frame with private beams alone, exactly as it would without rate
/// splitting, and then with the common beam, and sends the better; so rate splitting never loses. A cell remembers both tracks.
/// </summary>
internal sealed class Wmmse : IPrecodingMethod
{
    private const double ColdTolerance = 1e-5;
    private const double WarmTolerance = 1e-4;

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
    private readonly SplitMatrix _gramSquared = new();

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

        ReadOnlySpan<float> memory = _workspace.Start.Memory(MemoryKind.RateTracks);
        bool warm = SolvePlain(memory[..(memory.Length / 2)]);
        if (_problem.Rates.Splits)
        {
            SolveSplit(memory[(memory.Length / 2)..], warm);
        }

        RateIncumbent best = _split.Score.Beats(_plain.Score) ? _split : _plain;
        _space.ToWeights(best.Coordinates, _workspace.Weights);
        Span<float> tracks = _workspace.Memory.Write(MemoryKind.RateTracks, 2 * _track.Length);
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
        if (!warm || memory.IsEmpty || (HasTime && !_plain.Score.MeetsMinRates))
        {
            ClimbFrom(StartPlan.Everyone, warm ? WarmTolerance : ColdTolerance);
        }

        int starts = warm ? Math.Min(2, _plan.Count) : _plan.Count;
        bool choose = IsCrowded() || (!warm && _problem.Users <= 8);
        for (int index = StartPlan.Greedy; index < starts && choose && HasTime; index++)
        {
            ClimbFrom(index, warm ? WarmTolerance : ColdTolerance);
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

        if (!HasTime || _problem.Users == 1 || (_plain.Score.MeetsMinRates && !CommonBeamCouldPay()))
        {
            return;
        }

        _builder.Build(_plain.Track, withCommon: true);
        _builder.SeedCommon(0.3, 0);
        Climb(_split, tolerance, searchLevel: false);
        for (int index = StartPlan.Greedy; index < (warm ? 2 : _plan.Count) && HasTime; index++)
        {
            _plan.Fill(_track, index, _plain.Power, _plain.Track, withCommon: true);
            _builder.Build(_track, withCommon: true);
            _builder.SeedCommon(index % 2 == 1 ? 0.8 : 0.5, index - 1);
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

    /// <summary>Some user keeps under half of its channel once it avoids the others, so serving other users might be better.</summary>
    private bool IsCrowded()
    {
        for (int user = 0; user < _problem.Users; user++)
        {
            double reach = _step.Reach(user);
            if (reach < 0.5 * _step.Penalties[user] * (1 - reach))
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>
    /// A unit of power on a faint common beam carries at most ‖A Aᴴ‖ / Σ (all that each user hears) nats. Where even twice that
    /// is worth less than the power earns on the private beams, there is no common beam to look for.
    /// </summary>
    private bool CommonBeamCouldPay()
    {
        if (_problem.Users <= 8 || _problem.Users > _problem.Antennas)
        {
            return true;
        }

        RateMeter meter = _lagrangian.Meter;
        _builder.Prepare(_plain.Track, withCommon: false);
        _builder.Beams.Coordinates.CopyFrom(_plain.Coordinates);
        _space.Receive(_builder.Beams);
        meter.Listen(_builder.Beams.Received);
        double heard = 0, earned = 0, greatestPrice = 0;
        for (int user = 0; user < _problem.Users; user++)
        {
            double disturbance = meter.Interference[user] + _problem.Noise[user], all = disturbance + meter.Signal[user];
            double price = _problem.Rates.RelativeWeight(user) + _plain.Track.Surcharges[user];
            (heard, greatestPrice) = (heard + all, Math.Max(greatestPrice, price));
            earned += price * (meter.Signal[user] / all) * (_problem.Noise[user] / disturbance) / _plain.Power;
        }

        Kernels kernels = _workspace.Kernels;
        kernels.MultiplyHermitian(_space.Gram, _space.Gram, _gramSquared);
        return 2 * greatestPrice * Math.Pow(kernels.InnerProduct(_gramSquared, _gramSquared), 0.25) > earned * heard;
    }
}
