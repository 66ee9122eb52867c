using System.Runtime.InteropServices;
using Beamformer.Precoding.Encodings;
using Beamformer.Precoding.Preparation;
using Beamformer.Precoding.Steps;
using Beamformer.Precoding.Subbands;

namespace Beamformer.Precoding.Pooling;

/// <summary>
/// Solves a frame whose limits hold across its subbands, by dual decomposition in double precision. Each round solves every
/// subband under one budget of priced power; between rounds the antennas' prices and the subbands' shares move.
/// </summary>
internal sealed class PowerPool
{
    private const int MostRounds = 40;

    /// <summary>Rounds end once they could gain less than this share of the power: 0.02 dB.</summary>
    private const double Tolerance = 0.005;

    /// <summary>A rate grows with the logarithm of power, so this is about 0.1 % of one.</summary>
    private const double RateTolerance = 0.015;

    /// <summary>Min power cannot be scaled down to fit, so it aims this far inside the antennas' limits.</summary>
    private const double MinPowerAim = 0.996;

    /// <summary>The share of each limit that is left spare for rounding to integers.</summary>
    private const double RoundingRoom = 0.003;

    /// <summary>Rounds end after this many in a row that bring no better score, as when a table's steps hide the slopes.</summary>
    private const int Patience = 8;

    /// <summary>A subband that was dead or dry starts the next frame with this much of an equal share, so that it can return.</summary>
    private const double LeastRecalledShare = 0.05;

    /// <summary>What a subband's minimum rates needed is forgotten by this factor a frame, since its channel may improve.</summary>
    private const double FloorDecay = 0.99;

    private readonly List<PooledSubband> _subbands = [];
    private readonly PricedLimits _prices = new();
    private readonly StoredList<double> _powers = new();
    private readonly StoredList<double> _powersOfMet = new();
    private readonly StoredFrame _frame;
    private readonly LimitSplit _split;
    private RoundScore _bestScore;
    private int _round;
    private int _bestRound;
    private bool _converged;

    public PowerPool(StoredFrame frame)
    {
        _frame = frame;
        _split = new LimitSplit(_prices);
    }

    public long SizeInBytes
    {
        get
        {
            long bytes = 0;
            foreach (PooledSubband subband in _subbands)
            {
                bytes += subband.SizeInBytes;
            }

            return bytes;
        }
    }

    private ReadOnlySpan<PooledSubband> Subbands => CollectionsMarshal.AsSpan(_subbands)[.._frame.Subbands];

    private ObjectiveKind Kind => _frame.Problem.Objective.Kind;

    /// <summary>Power is part of the objective, so each subband takes what it needs and not what it can get.</summary>
    private bool PaysForPower => Kind is ObjectiveKind.MinPower or ObjectiveKind.EnergyEfficiency;

    /// <summary>RZF stays a closed form: it shares out the total, and backs off to the hottest antenna.</summary>
    private bool MovesPrices => !_prices.Limits.IsEmpty && _frame.Options.Algorithm != PrecodingAlgorithm.Rzf;

    /// <summary>One subband, or no limit, leaves nothing to share.</summary>
    public static bool IsNeeded(in FrameProblem frame) =>
        frame.AcrossSubbands && frame.Channels.Length > 1 && (frame.TotalPower > 0 || !frame.AntennaPower.IsEmpty);

    public void Begin(PoolState? state)
    {
        while (_subbands.Count < _frame.Subbands)
        {
            _subbands.Add(new PooledSubband());
        }

        bool isWarm = state?.Kind == Kind && !_frame.Options.ColdStart && _frame.Problem.InitialWeights.IsEmpty;
        bool keepsPrices = isWarm && _frame.Options.Algorithm != PrecodingAlgorithm.Rzf;
        bool keepsShares = isWarm && state!.Shares.Length == _frame.Subbands;
        _prices.Start(_frame.Subband(0), keepsPrices ? state!.Prices.Span : default);
        foreach (PooledSubband subband in Subbands)
        {
            subband.Start(PaysForPower ? 1 : 1.0 / Subbands.Length, shareTooSmall: 0);
        }

        if (keepsShares && !PaysForPower)
        {
            RecallShares(state!);
        }

        (_round, _bestRound, _bestScore, _converged) = (0, 0, RoundScore.Worst, false);
    }

    /// <summary>Solves one subband at the present prices and share. Different subbands may run side by side.</summary>
    public void Solve(SubbandSolver solver, int index, in Deadline deadline, WarmState? state)
    {
        PooledSubband subband = _subbands[index];
        PrecodingProblem problem = _frame.Subband(index);
        problem = problem with
        {
            TotalPower = Math.Clamp(subband.Share * _prices.Budget, PowerCheck.LeastPower, PowerCheck.GreatestPower),
            AntennaPower = default,
            AntennaGains = _prices.Gains,
            InitialWeights = _round == 0 ? problem.InitialWeights : default,
        };
        SolveOptions options = new()
        {
            Algorithm = _frame.Options.Algorithm,
            Deadline = deadline,
            ColdStart = _round == 0 && (_frame.Options.ColdStart || state is null),
            WeightEncoding = MatrixEncoding.Complex128,
        };
        PrecodingResult result = subband.Trial.Result;
        solver.Solve(problem, options, result, state ?? subband.OwnState);
        subband.Trial.Measure(solver, problem);
        subband.Iterations += result.Iterations;
        subband.WarmStarted = _round == 0 ? result.WarmStarted : subband.WarmStarted;
    }

    /// <summary>Judges the round, and moves prices and shares. True if another round is worth its cost.</summary>
    public bool Couple()
    {
        SumPowers();
        double load = _prices.Load(_powers.Span);
        double loadOfMet = _prices.Load(_powersOfMet.Span);
        RoundScore score = RoundScore.Of(Subbands, _frame.Problem.Objective, load, loadOfMet);

        double tolerance = Kind is ObjectiveKind.MinPower or ObjectiveKind.MaxMinFair ? Tolerance : RateTolerance;
        bool fits = load <= 1 + tolerance && (Kind != ObjectiveKind.MinPower || loadOfMet <= 1);
        bool pricesAreSettled = !MovesPrices || (fits && _prices.Slack(_powers.Span) <= 2 * tolerance * PricedPower());

        // Even a slight excess would scale every subband under its targets, where one more round caps only the costliest.
        bool needsCap = Kind == ObjectiveKind.MinPower && _prices.Limits.IsEmpty && loadOfMet > 1;
        bool sharesAreSettled = MoveShares() <= tolerance && !needsCap;
        if (MovesPrices)
        {
            _prices.Move(_powers.Span, PaysForPower ? MinPowerAim : 1, baseIsFixed: PaysForPower);
        }

        KeepIfBest(score);
        _round++;
        _converged = (pricesAreSettled && sharesAreSettled) || _round > _bestRound + Patience;
        return !_converged && _round < MostRounds;
    }

    /// <summary>Takes the best round as the answer, and leaves the last one's prices and shares for the next frame.</summary>
    public void End(PoolState? state)
    {
        bool isInteger = WeightFormat.Of(_frame.Options, _frame.Channels.Span[0].View).IsInteger;
        _split.Fit(Subbands, protectsTargets: Kind == ObjectiveKind.MinPower, isInteger ? RoundingRoom : 0);
        if (state is null)
        {
            return;
        }

        state.Kind = Kind;
        state.Prices.CopyFrom(_prices.Prices);
        Span<double> shares = state.Shares.Resize(Subbands.Length);
        Span<double> tooSmall = state.SharesTooSmall.Resize(Subbands.Length);
        for (int index = 0; index < shares.Length; index++)
        {
            PooledSubband subband = Subbands[index];
            bool mayBeSilenced = subband.Best.IsDead || Kind != ObjectiveKind.MaxMinFair;
            shares[index] = mayBeSilenced ? Math.Max(subband.Share, LeastRecalledShare / shares.Length) : subband.Share;
            tooSmall[index] = subband.IsHopeless ? 0 : subband.ShareTooSmall * FloorDecay;
        }
    }

    /// <summary>After <see cref="End"/>: encodes one subband under its part of the limits, and reports on it.</summary>
    public void Finish(SubbandSolver solver, int index, in Deadline deadline, PrecodingResult result)
    {
        PooledSubband subband = _subbands[index];
        PrecodingResult answer = subband.Best.Result;
        Outcome outcome = new(subband.Iterations, _converged && answer.Status != PrecodingStatus.StoppedEarly, subband.WarmStarted);
        PrecodingProblem confined = _split.Confine(_frame.Subband(index), subband);
        solver.Finish(confined, _frame.Options with { Deadline = deadline }, outcome, answer.DroppedRows, result);
    }

    private void RecallShares(PoolState state)
    {
        double sum = PricedLimits.Sum(state.Shares.Span);
        for (int index = 0; index < Subbands.Length; index++)
        {
            Subbands[index].Start(state.Shares.Span[index] / sum, state.SharesTooSmall.Span[index]);
        }
    }

    private void SumPowers()
    {
        int antennas = Subbands[0].Trial.AntennaPowers.Length;
        Span<double> all = _powers.Resize(antennas);
        Span<double> ofMet = _powersOfMet.Resize(antennas);
        all.Clear();
        ofMet.Clear();
        foreach (PooledSubband subband in Subbands)
        {
            ReadOnlySpan<double> powers = subband.Trial.AntennaPowers;
            bool isMet = RoundScore.ServesTargets(subband.Trial);
            for (int antenna = 0; antenna < antennas; antenna++)
            {
                all[antenna] += powers[antenna];
                ofMet[antenna] += isMet ? powers[antenna] : 0;
            }
        }
    }

    private double PricedPower()
    {
        double power = 0;
        foreach (PooledSubband subband in Subbands)
        {
            power += subband.Trial.PricedPower;
        }

        return power;
    }

    private void KeepIfBest(in RoundScore score)
    {
        if (_round > 0 && !score.IsAtLeast(_bestScore))
        {
            return;
        }

        (_bestScore, _bestRound) = (score, _round);
        foreach (PooledSubband subband in Subbands)
        {
            subband.KeepTrial();
        }
    }

    private double MoveShares() => Kind switch
    {
        _ when _prices.Budget == 0 => 0,
        ObjectiveKind.MaxMinFair => PowerShares.EqualiseLevels(Subbands),
        ObjectiveKind.SumRate or ObjectiveKind.Throughput => PowerShares.EqualiseMarginals(Subbands),
        _ => PowerShares.CapNeeds(Subbands, _prices.Budget),
    };
}
