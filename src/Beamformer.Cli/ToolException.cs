namespace Beamformer.Cli;

/// <summary>A failure that the user can act on, shown as one line with no stack trace.</summary>
internal sealed class ToolException(ExitCode code, string message) : Exception(message)
{
    public ExitCode Code { get; } = code;

    public static ToolException BadInput(string message) => new(ExitCode.BadInput, message);
}
