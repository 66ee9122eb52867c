using System.CommandLine;
using System.CommandLine.Help;
using Beamformer.Server;

namespace Beamformer.Cli;

/// <summary>The command tree, and the one place where a failure becomes a message and an exit code.</summary>
internal static class Tool
{
    private static readonly TimeSpan InterruptGrace = TimeSpan.FromSeconds(3);

    public static async Task<int> RunAsync(string[] args, Screen screen, CancellationToken cancellation)
    {
        // A RootCommand would take the assembly's name in its help.
        Command root = new("beamformer", "Real-time downlink precoding: channel state in, optimised weights out.")
        {
            new HelpOption(),
            new VersionOption(),
            new SolveCommand(screen),
            new SimulateCommand(screen),
            new ExportCommand(screen),
            new ServeCommand(),
        };
        ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        Command command = parsed.CommandResult.Command;
        try
        {
            if (parsed.Errors.Count > 0)
            {
                string help = command == root ? "beamformer --help" : $"beamformer {command.Name} --help";
                throw new ToolException(ExitCode.BadInput, $"{string.Join(' ', parsed.Errors.Select(error => error.Message))} See '{help}'.");
            }

            InvocationConfiguration invocation = new()
            {
                Output = screen.Output,
                Error = screen.Error,
                EnableDefaultExceptionHandler = false,

                // The server handles signals itself, and takes the time that it needs to drain.
                ProcessTerminationTimeout = command is ServeCommand ? null : InterruptGrace,
            };
            return await parsed.InvokeAsync(invocation, cancellation);
        }
        catch (ToolException failure)
        {
            await screen.Error.WriteLineAsync($"beamformer: {Printable.Of(failure.Message)}");
            return (int)failure.Code;
        }
        catch (ServerStartException failure)
        {
            await screen.Error.WriteLineAsync($"beamformer: the embedded server could not start: {failure.Message}");
            return (int)ExitCode.ServerFailure;
        }
        catch (IOException failure)
        {
            // Files explain their own failures, which leaves standard output, as on a full disk.
            await screen.Error.WriteLineAsync($"beamformer: cannot write the output: {failure.Message}");
            return (int)ExitCode.BadInput;
        }
        catch (OperationCanceledException)
        {
            await screen.Error.WriteLineAsync("beamformer: interrupted.");
            return (int)ExitCode.Interrupted;
        }
    }
}
