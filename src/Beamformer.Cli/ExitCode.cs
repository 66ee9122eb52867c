namespace Beamformer.Cli;

/// <summary>What the tool tells the shell. Scripts rely on the numbers.</summary>
internal enum ExitCode
{
    Success = 0,
    ServerFailure = 1,
    BadInput = 2,
    TargetsUnmet = 3,
    Interrupted = 130,
}
