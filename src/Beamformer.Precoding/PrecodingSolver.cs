using Beamformer.Numerics;

namespace Beamformer.Precoding;

/// <summary>
/// Turns channel state into precoders. It holds grow-only scratch memory, so keep one for each thread; once it has seen a
/// shape, the default algorithms solve that shape without allocating.
/// </summary>
public sealed class PrecodingSolver
{
    private Workspace _workspace;
    private Certifier? _certifier;

    /// <summary>Uses the widest vectors that this machine runs at full speed.</summary>
    public PrecodingSolver()
        : this(Kernels.Widest)
    {
    }

    internal PrecodingSolver(Kernels kernels) => _workspace = new Workspace(kernels);

    /// <summary>About how much scratch memory the solver holds. To free it after an unusually large problem, drop the solver.</summary>
    public long ScratchBytes { get; private set; }

    /// <summary>Solves into a new result.</summary>
    /// <exception cref="InvalidProblemException">The problem is malformed, or the algorithm does not cover it.</exception>
    public PrecodingResult Solve(in PrecodingProblem problem, in SolveOptions options = default, WarmState? warmState = null)
    {
        PrecodingResult result = new();
        Solve(problem, options, result, warmState);
        return result;
    }

    /// <summary>Solves into the caller's result, starting from the warm state and then updating it.</summary>
    /// <exception cref="InvalidProblemException">The problem is malformed, or the algorithm does not cover it.</exception>
    public void Solve(in PrecodingProblem problem, in SolveOptions options, PrecodingResult result, WarmState? warmState = null)
    {
        ArgumentNullException.ThrowIfNull(result);
        Workspace workspace = _workspace;
        long reserved = AlignedBuffer.BytesReservedByThread;
        try
        {
            Solve(workspace, problem, options, result, warmState);
        }
        finally
        {
            ScratchBytes += AlignedBuffer.BytesReservedByThread - reserved;
            if (workspace.Spoiled)
            {
                (_workspace, _certifier, ScratchBytes) = (new Workspace(workspace.Kernels), null, 0);
            }
        }
    }

    private void Solve(Workspace workspace, in PrecodingProblem problem, in SolveOptions options, PrecodingResult result, WarmState? warmState)
    {
        NormalizedProblem normalized = workspace.Problem;
        workspace.Pacer.Start(options.Deadline);
        ProblemCheck.Run(problem, options);
        normalized.Load(problem);
        workspace.Pacer.Calibrate(normalized.Users, normalized.Antennas, normalized.Beams);
        bool certify = Certifier.IsWanted(options, normalized.Kind);
        AlgorithmEntry entry = AlgorithmCatalog.Choose(options.Algorithm, normalized);
        workspace.Options = options;
        workspace.Start.Load(problem.InitialWeights, options.ColdStart ? null : warmState);
        workspace.Memory.Clear();
        workspace.Weights.Resize(normalized.Antennas, normalized.Beams);
        Outcome outcome = normalized.Users == 0 ? entry.WithNobodyInReach : workspace.Method(entry).Run();
        (result.Algorithm, result.Iterations, result.WarmStarted) = (entry.Algorithm, outcome.Iterations, outcome.WarmStarted);
        workspace.Finisher.Run(outcome, options.WeightEncoding ?? problem.Channel.Encoding, result);
        if (normalized.Users > 0 && !workspace.Spoiled)
        {
            warmState?.Save(workspace);
        }

        if (certify)
        {
            (_certifier ??= new Certifier(workspace)).Run(result);
        }
    }
}
