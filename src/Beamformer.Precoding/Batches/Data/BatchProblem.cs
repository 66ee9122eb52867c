using Beamformer.Precoding.Encodings;
using Beamformer.Precoding.Encodings.Layouts;
using Beamformer.Precoding.Preparation;

namespace Beamformer.Precoding.Batches.Data;

/// <summary>
/// What all the subbands of a frame share, in single precision, and whether batches cover the frame at all. One thread
/// loads it; any number then read it.
/// </summary>
internal sealed class BatchProblem(StoredFrame frame)
{
    /// <summary>Powers and gains between this and its reciprocal leave room for the product of any two.</summary>
    public const float Range = 1e18f;

    /// <summary>A batch costs as much however few of its lanes are used: about as much as three subbands alone.</summary>
    public const int LeastSubbands = 4;

    /// <summary>
    /// Beyond these a batch outgrows the caches, and one subband's matrices fill the registers well enough.
    /// </summary>
    private const int MostUsers = 64;
    private const int MostEntries = 8192;

    private const double GreatestTargetDb = 60;

    /// <summary>The square of a fixed scale between this and its reciprocal is a normal float.</summary>
    private const double GreatestFixedScale = 1e15;

    private readonly StoredList<float> _targets = new();
    private readonly StoredList<float> _antennaLimits = new();
    private readonly StoredList<LaneError> _errors = new();
    private readonly StoredList<float> _noiseShares = new();
    private double _budget;

    public StoredFrame Frame => frame;

    public int Subbands => frame.Subbands;

    public int Users { get; private set; }

    public int Antennas { get; private set; }

    public ObjectiveKind Kind { get; private set; }

    public WeightFormat Format { get; private set; }

    /// <summary>A step of the weights as a share of their greatest mantissa, or 0 for floats.</summary>
    public float Coarseness => Format.IsInteger ? 1f / BlockFloat.GreatestMantissa(Format.IntegerWidth) : 0;

    /// <summary>The limits hold for the sum over all subbands.</summary>
    public bool IsPooled { get; private set; }

    /// <summary>Each user's linear SINR target, its weight for max-min, or its rate's weight over the greatest.</summary>
    public ReadOnlySpan<float> Targets => _targets.Span;

    /// <summary>For sum rate: the greatest of the caller's weights.</summary>
    public double RateWeightUnit { get; private set; }

    /// <summary>Empty when no antenna's limit can bind.</summary>
    public ReadOnlySpan<float> AntennaLimits => _antennaLimits.Span;

    public bool HasAntennaLimits => _antennaLimits.Length > 0;

    /// <summary>Infinite when there is none, or it cannot bind.</summary>
    public float TotalLimit { get; private set; }

    /// <summary>For a predicted frame, each user's error. Otherwise empty.</summary>
    public ReadOnlySpan<LaneError> Errors => _errors.Span;

    /// <summary>Each user's noise as a share of the noise and likely leakage that the beams are shaped for.</summary>
    public ReadOnlySpan<float> NoiseShares => _noiseShares.Span;

    public int Batches(int lanes) => (Subbands + lanes - 1) / lanes;

    /// <summary>Reads a checked frame. False if it needs the double-precision solver.</summary>
    public bool TryLoad()
    {
        FrameProblem problem = frame.Problem;
        if (Subbands < LeastSubbands || !HasPlainChannels(problem.Channels))
        {
            return false;
        }

        MatrixView first = problem.Channels[0].View;
        Users = first.Rows;
        Antennas = first.Columns;
        Kind = problem.Objective.Kind;
        Format = WeightFormat.Of(frame.Options, first);
        IsPooled = problem.AcrossSubbands && (problem.TotalPower > 0 || !problem.AntennaPower.IsEmpty);
        bool fits = Users <= Math.Min(Antennas, MostUsers) && Users * Antennas <= MostEntries;
        bool coversError = frame.IsPredicted ? Kind == ObjectiveKind.SumRate : !problem.Uncertainty.IsGiven;
        bool isCovered = fits
            && coversError
            && problem.InitialWeights.IsEmpty
            && IsUnicastInOrder(problem.Groups)
            && CoversOptions(frame.Options)
            && TryLoadObjective(problem.Objective)
            && TryLoadLimits(problem.TotalPower, problem.AntennaPower);
        if (isCovered)
        {
            LoadErrors(problem.NoisePower);
        }

        return isCovered;
    }

    private static bool HasPlainChannels(ReadOnlySpan<MatrixMemory> channels)
    {
        MatrixEncoding encoding = channels[0].Encoding;
        foreach (ref readonly MatrixMemory channel in channels)
        {
            if (channel.Encoding != encoding)
            {
                return false;
            }
        }

        return encoding is MatrixEncoding.Complex64 or MatrixEncoding.ScaledInt16;
    }

    /// <summary>Each row has the beam of the same number.</summary>
    private static bool IsUnicastInOrder(ReadOnlySpan<uint> groups)
    {
        for (int row = 1; row < groups.Length; row++)
        {
            if (groups[row] <= groups[row - 1])
            {
                return false;
            }
        }

        return true;
    }

    private static bool IsZeroOrInRange(double value, double range) => value == 0 || (value > 1 / range && value < range);

    private bool CoversOptions(in SolveOptions options)
    {
        PrecodingAlgorithm own = Kind == ObjectiveKind.SumRate ? PrecodingAlgorithm.Wmmse : PrecodingAlgorithm.MmseAdmm;
        return (options.Algorithm == PrecodingAlgorithm.Default || options.Algorithm == own)
            && !options.Certify
            && Format.Encoding != MatrixEncoding.Complex128
            && IsZeroOrInRange(Format.FixedScale, GreatestFixedScale);
    }

    private bool TryLoadObjective(in Objective objective) => Kind switch
    {
        ObjectiveKind.MinPower or ObjectiveKind.MaxMinFair => TryLoadTargets(objective.SinrDb),
        ObjectiveKind.SumRate =>
            !objective.RateSplitting && !objective.MinRates.ContainsAnyExcept(0) && TryLoadRateWeights(objective.RateWeights),
        _ => false,
    };

    private bool TryLoadTargets(ReadOnlySpan<double> decibels)
    {
        Span<float> targets = _targets.Resize(Users);
        for (int user = 0; user < targets.Length; user++)
        {
            double target = NormalizedProblem.Each(decibels, user, 0);
            if (Math.Abs(target) > GreatestTargetDb)
            {
                return false;
            }

            bool isAsLast = user > 0 && decibels.Length <= 1;
            targets[user] = isAsLast ? targets[0] : (float)Math.Pow(10, target / 10);
        }

        return true;
    }

    private bool TryLoadRateWeights(ReadOnlySpan<double> weights)
    {
        RateWeightUnit = weights.IsEmpty ? 1 : IntegerRounding.Peak(weights);
        Span<float> targets = _targets.Resize(Users);
        for (int user = 0; user < targets.Length; user++)
        {
            targets[user] = (float)(NormalizedProblem.Each(weights, user, 1) / RateWeightUnit);
        }

        return RateWeightUnit > 0;
    }

    /// <summary>
    /// Sum rate spends its whole budget, so the leakage of a predicted user's error is known before it is solved.
    /// </summary>
    private void LoadErrors(ReadOnlySpan<double> noisePower)
    {
        ReadOnlySpan<LearnedError> learned = frame.LearnedErrors.Span;
        Span<LaneError> errors = _errors.Resize(learned.Length);
        Span<float> shares = _noiseShares.Resize(Users);
        shares.Fill(1);
        double otherPower = _budget / (IsPooled ? Subbands : 1) * (Users - 1) / Users;
        for (int user = 0; user < errors.Length; user++)
        {
            double noise = NormalizedProblem.Each(noisePower, user, 1);
            errors[user] = new LaneError(learned[user], noise);
            shares[user] = (float)(noise / (noise + (learned[user].LikelyLeakage * otherPower)));
        }
    }

    private bool TryLoadLimits(double total, ReadOnlySpan<double> perAntenna)
    {
        double budget = total > 0 ? total : double.PositiveInfinity;
        double sum = 0;
        bool canBind = false;
        Span<float> limits = _antennaLimits.Resize(perAntenna.IsEmpty ? 0 : Antennas);
        for (int antenna = 0; antenna < limits.Length; antenna++)
        {
            double limit = Math.Min(NormalizedProblem.Each(perAntenna, antenna, 0), budget);
            if (!IsZeroOrInRange(limit, Range))
            {
                return false;
            }

            limits[antenna] = (float)limit;
            sum += limit;
            canBind |= limit < budget;
        }

        _budget = canBind ? Math.Min(sum, budget) : budget;
        _antennaLimits.Resize(canBind ? Antennas : 0);
        TotalLimit = canBind && sum <= budget ? float.PositiveInfinity : (float)budget;
        return IsZeroOrInRange(total, Range) && (perAntenna.IsEmpty || sum > 0);
    }
}
