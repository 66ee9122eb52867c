using Beamformer.Precoding.Preparation;
using Beamformer.Precoding.Steps;

namespace Beamformer.Precoding.Algorithms.Rates;

/// <summary>The starts with private beams alone. Nothing here depends on whether the frame also splits rates.</summary>
internal sealed class PrivateSearch(Workspace workspace, RateSearch search)
{
    /// <summary>An exchange that gains less than this factor has only polished the same optimum.</summary>
    private const double ExchangeGain = 1.003;

    /// <summary>The served user whose place another should take is often not its very nearest.</summary>
    private const int Rivals = 2;

    /// <summary>Users for each antenna. At this load, zero-forcing leaves each about a third of its gain.</summary>
    private const double FullLoad = 0.7;

    private readonly NormalizedProblem _problem = workspace.Problem;
    private readonly BestIterate _best = search.Private;
    private readonly StartBuilder _builder = search.Builder;
    private readonly StartPlan _plan = search.Plan;
    private readonly BeamParameters _start = search.Parameters;
    private readonly MinRateStart _minRateStart = new(workspace, search.Step, search.Builder);
    private readonly Exchange _exchange = new(workspace.Problem, search.Basis);

    /// <summary>
    /// After <see cref="Run"/>: users compete for the same directions, so it matters whom a start serves.
    /// </summary>
    public bool UsersCompete { get; private set; }

    /// <summary>
    /// Where power has a cost or antennas have limits, it may pay to drop one of a few users who do not compete.
    /// </summary>
    private bool DroppingMayPay => _plan.HasFewUsers && (_problem.Rates.PowerCost > 0 || _problem.HasAntennaLimits);

    /// <summary>Says whether there was a usable warm start.</summary>
    public bool Run(ReadOnlySpan<float> carried)
    {
        _minRateStart.Reserve();
        bool warm = TryWarmStart(carried);
        bool isTracked = warm && !carried.IsEmpty;

        // Weights from elsewhere may suit this frame badly, whereas carried parameters are rebuilt on this channel.
        if (!isTracked)
        {
            AscendFrom(Start.Everyone, warm);
        }

        UsersCompete = search.Step.UsersCompete() || MinRatesBindInAFullCell();
        search.Review.Observe(_best, choiceIsOpen: UsersCompete || DroppingMayPay);
        bool hasMinRates = _problem.Rates.HasMinRates, isDue = search.Review.IsDue;
        bool stalled = hasMinRates && (!_best.Score.MeetsMinRates || (isDue && !_best.Converged));
        if (stalled)
        {
            AscendFromFeasible(leastPower: false, warm);
        }

        // Other starts differ in whom they favour, which is idle while the minimum rates are out of reach.
        if (isDue && _best.Score.MeetsMinRates && IsChoiceInDoubt())
        {
            TryOtherSelections(warm, isTracked);
            if (hasMinRates && UsersCompete)
            {
                TryMinRateStarts(warm, triedWholeBudget: stalled);
            }
        }

        return warm;
    }

    /// <summary>
    /// Users who do not compete seldom change places, so their warm start is doubted only for a reason.
    /// </summary>
    private bool IsChoiceInDoubt()
    {
        if (_problem.Users == 1)
        {
            return false;
        }

        return UsersCompete
            || (_plan.HasFewUsers && search.Review.HasJumped)
            || (DroppingMayPay && search.HasTime && !_plan.GreedyAgreesWith(_best));
    }

    /// <summary>
    /// Users at low minimum rates need only shallow nulls, and so hardly seem to compete. But with few spare antennas,
    /// serving another in full would cost those who are.
    /// </summary>
    private bool MinRatesBindInAFullCell() =>
        _problem.Users > FullLoad * _problem.Antennas && _best.Parameters.Multipliers.Span.ContainsAnyExcept(0);

    private bool TryWarmStart(ReadOnlySpan<float> carried)
    {
        if (!carried.IsEmpty)
        {
            _start.Read(carried, workspace.Start);
            _builder.Build(_start, withCommon: false);
            search.Ascend(_best, warm: true, searchLevel: !_problem.Rates.HasMinRates);
        }
        else if (workspace.Start.IsAvailable)
        {
            _start.Reset();
            _builder.Prepare(_start, withCommon: false);
            _builder.Adopt(workspace.Start.Weights, 0);
            search.Ascend(_best, warm: true, searchLevel: true);
        }

        return !_best.IsEmpty;
    }

    private void TryOtherSelections(bool warm, bool isTracked)
    {
        AscendFrom(Start.Greedy, warm);
        if (isTracked && search.HasTime)
        {
            AscendFrom(Start.Everyone, warm);
        }

        for (int index = 0; index < _plan.Variations; index++)
        {
            AscendFrom(_plan.Variation(index, search.Review), warm);
        }
    }

    /// <summary>
    /// Greedy selection is blind to the nulls that users at their minimum rates need, so it often errs.
    /// </summary>
    private void TryMinRateStarts(bool warm, bool triedWholeBudget)
    {
        if (!triedWholeBudget)
        {
            AscendFromFeasible(leastPower: false, warm);
        }

        AscendFromFeasible(leastPower: true, warm);
        TryExchanges(warm);
    }

    /// <summary>Goes round the users. After a whole pass that gains nothing, each meets its next nearest rival.</summary>
    private void TryExchanges(bool warm)
    {
        int users = _problem.Users, exchangesLeft = _plan.Exchanges, sinceGain = 0;
        for (int turn = search.Review.Frame; sinceGain < Rivals * users && exchangesLeft > 0 && search.HasTime; turn++)
        {
            double before = _best.Score.Merit;
            if (_exchange.TryFill(_start, _best, turn % users, nearerRivals: sinceGain / users))
            {
                _builder.Build(_start, withCommon: false);
                search.Ascend(_best, warm, searchLevel: false);
                exchangesLeft--;
            }

            sinceGain = _best.Score.Merit > ExchangeGain * before ? 1 : sinceGain + 1;
        }
    }

    private void AscendFromFeasible(bool leastPower, bool warm)
    {
        if (search.HasTime && _minRateStart.TryFill(_start, leastPower))
        {
            _plan.GuessMultipliers(_start, _best.Power);
            _builder.Build(_start, withCommon: false);
            search.Ascend(_best, warm, searchLevel: true);
        }
    }

    /// <summary>The first start runs even with no time, since the frame needs weights.</summary>
    private void AscendFrom(Start start, bool warm)
    {
        bool isWanted = search.HasTime || start.Kind == StartKind.Everyone;
        if (!isWanted || !TryBuild(start, _best.Power))
        {
            return;
        }

        if (_best.IsEmpty && _problem.Rates.PowerCost > 0)
        {
            // The efficient power can be far below the limit, and the directions depend on it.
            TryBuild(start, _builder.SetLevel(search: true));
        }

        search.Ascend(_best, warm, searchLevel: true);
    }

    private bool TryBuild(Start start, double power)
    {
        bool isNew = _plan.TryFill(_start, start, power, _best.Parameters, withCommon: false);
        if (isNew)
        {
            _builder.Build(_start, withCommon: false);
        }

        return isNew;
    }
}
