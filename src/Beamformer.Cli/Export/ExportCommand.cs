using System.CommandLine;
using Beamformer.V1;
using Google.Protobuf;

namespace Beamformer.Cli;

internal sealed class ExportCommand : Command
{
    private const int DefaultFrames = 100;

    private readonly Screen _screen;
    private readonly ScenarioOptions _scenario = new();
    private readonly NumberOption<int> _frames = new("--frames", 1, 100_000, $"Frames to write. [default: {DefaultFrames}]");
    private readonly NumberOption<int> _budget = new("--budget-us", 0, int.MaxValue, "Each frame's time budget, in microseconds; 0 for none.");
    private readonly Option<string> _output = new("--output") { Description = "The file to write. [default: standard output]", HelpName = "file" };

    public ExportCommand(Screen screen)
        : base("export", "Write a scenario's frames as a JSON array, the data file of the ghz load tester.")
    {
        _screen = screen;
        foreach (Option option in _scenario.All.Concat([_frames, _budget, _output]))
        {
            Add(option);
        }

        SetAction(RunAsync);
    }

    // ghz takes the data for an array only if the bracket is its first byte, so there is no byte-order mark or leading space.
    private static async Task WriteAsync(TextWriter writer, IEnumerable<Frame> frames, SolverOptions? options, CancellationToken cancellation)
    {
        string separator = "[\n";
        foreach (Frame frame in frames)
        {
            frame.Options = options;
            await writer.WriteAsync((separator + JsonFormatter.Default.Format(frame)).AsMemory(), cancellation);
            separator = ",\n";
        }

        await writer.WriteAsync("\n]\n".AsMemory(), cancellation);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        IEnumerable<Frame> frames = _scenario.Read(parsed).Frames().Take(parsed.GetValue(_frames) ?? DefaultFrames);
        SolverOptions? options = parsed.GetValue(_budget) is int budget and > 0 ? new() { TimeBudgetUs = (uint)budget } : null;
        string? path = parsed.GetValue(_output);
        if (path?.Length == 0)
        {
            throw new ToolException(ExitCode.BadInput, "--output: found an empty name; expected a file.");
        }

        try
        {
            await using StreamWriter? file = path is null ? null : new StreamWriter(path);
            await WriteAsync(file ?? _screen.Output, frames, options, cancellation);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new ToolException(ExitCode.BadInput, $"cannot write {(path is null ? "to standard output" : $"'{path}'")}: {error.Message}");
        }

        return (int)ExitCode.Success;
    }
}
