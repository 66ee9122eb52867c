using Beamformer.Numerics;
using Beamformer.Precoding.Algorithms;
using Beamformer.Precoding.Certificates;
using Beamformer.Precoding.Encodings;
using Beamformer.Precoding.Errors;
using Beamformer.Precoding.Finishing;
using Beamformer.Precoding.Preparation;
using Beamformer.Precoding.Steps;

namespace Beamformer.Precoding.Subbands;

/// <summary>Solves one subband in double precision. It belongs to one thread, and must be replaced once it is spoiled.</summary>
internal sealed class SubbandSolver
{
    /// <summary>Assured SINRs, and correcting the powers for them, make the finish step about this many times as long.</summary>
    private const int FinishCostWithError = 4;

    private readonly IPrecodingMethod?[] _methods = new IPrecodingMethod?[(int)AlgorithmCatalog.Last + 1];
    private readonly Workspace _workspace;
    private readonly NormalizedProblem _problem;
    private readonly Finisher _finisher;
    private StatedError? _statedError;
    private PricedError? _pricedError;
    private PredictionError? _predictionError;
    private MarginLoop? _marginLoop;
    private AdmissionLoop? _admission;
    private Certifier? _certifier;

    public SubbandSolver(Kernels kernels)
    {
        _workspace = new Workspace(kernels);
        _problem = _workspace.Problem;
        _finisher = new Finisher(_workspace);
    }

    public bool IsSpoiled => _workspace.Spoiled;

    private AdmissionLoop Admission => _admission ??= new AdmissionLoop(this, _workspace, _finisher.Transmission);

    public void Solve(in PrecodingProblem problem, in SolveOptions options, PrecodingResult result, WarmState? warmState)
    {
        if (problem.Objective.DropUsers)
        {
            Admission.Run(problem, options, result, warmState);
        }
        else
        {
            SolveAsGiven(problem, options, result, warmState);
        }
    }

    /// <summary>Serves every row that is not left out, and drops no more.</summary>
    public void SolveAsGiven(in PrecodingProblem problem, in SolveOptions options, PrecodingResult result, WarmState? warmState)
    {
        AlgorithmEntry entry = Prepare(problem, options);
        bool certifies = Certifier.IsWanted(options, _problem.Kind);
        WeightFormat format = WeightFormat.Of(options, problem.Channel);
        _workspace.Start.Load(problem.InitialWeights, options.ColdStart ? null : warmState);
        result.Algorithm = entry.Algorithm;
        if (_finisher.Transmission.Error is null)
        {
            SolveExact(entry, format, result, warmState);
            AssureNominal(problem, result);
        }
        else if (!problem.LearnedErrors.IsEmpty && _predictionError!.TryAddLeakageToNoise())
        {
            _finisher.Transmission.Margins.Reset();
            SolveExact(entry, format, result, warmState);
        }
        else
        {
            (_marginLoop ??= new MarginLoop(_workspace, _finisher)).Run(Method(entry), format, result, warmState);
        }

        if (certifies)
        {
            (_certifier ??= new Certifier(_workspace)).Run(result);
        }
    }

    /// <summary>Runs only the finish step, on the problem's initial weights, which must keep its limits.</summary>
    public void Finish(
        in PrecodingProblem problem, in SolveOptions options, in Outcome outcome, ReadOnlySpan<int> droppedRows, PrecodingResult result)
    {
        if (problem.Objective.DropUsers)
        {
            Admission.Finish(problem, options, outcome, droppedRows, result);
        }
        else
        {
            FinishAsGiven(problem, options, outcome, result);
        }
    }

    /// <summary>The same for every row that is not left out.</summary>
    public void FinishAsGiven(in PrecodingProblem problem, in SolveOptions options, in Outcome outcome, PrecodingResult result)
    {
        result.Algorithm = Prepare(problem, options).Algorithm;
        (result.Iterations, result.WarmStarted) = (outcome.Iterations, outcome.WarmStarted);
        WeightFormat format = WeightFormat.Of(options, problem.Channel);
        _workspace.Start.Load(problem.InitialWeights, state: null);
        _workspace.Weights.CopyFrom(_workspace.Start.Weights);
        if (_finisher.Transmission.Error is null)
        {
            _finisher.Run(outcome, format, result);
            AssureNominal(problem, result);
            return;
        }

        // Power control starts from the margins that these weights show.
        result.Reshape(_problem.Layout.AllUsers, _problem.Antennas, _problem.Layout.AllBeams, format, hasRates: false);
        _finisher.Transmission.Margins.Reset();
        _finisher.Transmission.Send(result);
        _finisher.Transmission.Margins.ApplyAsNoise();
        _finisher.Run(outcome, format, result);
    }

    /// <summary>Refuses a problem that its algorithm or its certificate does not cover, without solving it.</summary>
    public void CheckCoverage(in PrecodingProblem problem, in SolveOptions options)
    {
        Prepare(problem, options);
        Certifier.IsWanted(options, _problem.Kind);
    }

    /// <summary>After a solve, for each row: the share of its disturbance that is noise. 0 for a user who is out of reach.</summary>
    public void FindNoiseShares(Span<double> shares)
    {
        Transmission transmission = _finisher.Transmission;
        Reception reception = transmission.Reception;
        shares.Clear();
        for (int user = 0; user < _problem.Users; user++)
        {
            double leakage = transmission.Error is null ? 0 : reception.Leakage[user];
            double share = reception.Noise[user] / (reception.Noise[user] + reception.Interference[user] + leakage);
            shares[_problem.Layout.Rows[user]] = share > 0 ? share : double.Epsilon;
        }
    }

    /// <summary>With an error of zero, what is nominal is assured.</summary>
    private static void AssureNominal(in PrecodingProblem problem, PrecodingResult result)
    {
        if (problem.Uncertainty.IsGiven || !problem.LearnedErrors.IsEmpty)
        {
            result.SinrDb.CopyTo(result.WriteAssuredSinrDb());
        }
    }

    /// <summary>Checks and normalises the problem, and chooses its algorithm.</summary>
    public AlgorithmEntry Prepare(in PrecodingProblem problem, in SolveOptions options)
    {
        _workspace.Pacer.Start(options.Deadline);
        ProblemCheck.Run(problem, options);
        _problem.Load(problem);
        IErrorModel? error = _problem.Users == 0 ? null : LoadError(problem);
        bool isPriced = !problem.AntennaGains.IsEmpty;
        _finisher.Transmission.Error = error is not null && isPriced ? (_pricedError ??= new(_problem)).Around(error) : error;
        _workspace.Pacer.Calibrate(_problem.Users, _problem.Antennas, _problem.Beams, error is null ? 1 : FinishCostWithError);
        _workspace.Options = options;
        _workspace.AllowsSinglePrecision = (options.WeightEncoding ?? problem.Channel.Encoding) != MatrixEncoding.Complex128;
        _workspace.Carried.Clear();
        _workspace.Weights.Resize(_problem.Antennas, _problem.Beams);
        return AlgorithmCatalog.Choose(options.Algorithm, _problem);
    }

    private IErrorModel? LoadError(in PrecodingProblem problem)
    {
        if (!problem.LearnedErrors.IsEmpty)
        {
            _predictionError ??= new PredictionError(_workspace.Kernels, _problem);
            _predictionError.Load(problem.LearnedErrors);
            return _predictionError;
        }

        if (!problem.Uncertainty.ErrorVariance.ContainsAnyExcept(0))
        {
            return null;
        }

        _statedError ??= new StatedError(_workspace.Kernels, _problem);
        _statedError.Load(problem.Uncertainty);
        return _statedError;
    }

    private void SolveExact(AlgorithmEntry entry, in WeightFormat format, PrecodingResult result, WarmState? warmState)
    {
        Outcome outcome = _problem.Users == 0 ? entry.WithNobodyInReach : Method(entry).Run();
        result.Algorithm = outcome.Substitute ?? entry.Algorithm;
        (result.Iterations, result.WarmStarted) = (outcome.Iterations, outcome.WarmStarted);
        _finisher.Run(outcome, format, result);
        if (_problem.Users > 0 && !_workspace.Spoiled && warmState is not null)
        {
            _workspace.SaveTo(warmState);
        }
    }

    private IPrecodingMethod Method(AlgorithmEntry entry) => _methods[(int)entry.Algorithm] ??= entry.Create(_workspace);
}
