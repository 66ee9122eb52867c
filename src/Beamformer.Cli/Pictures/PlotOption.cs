using System.CommandLine;

namespace Beamformer.Cli;

internal sealed class PlotOption : Option<string>
{
    public PlotOption(string subject)
        : base("--plot")
    {
        Description = $"Draw {subject}, as .png.";
        HelpName = "file";
    }

    /// <summary>Null if no picture is wanted. Whatever would stop one from being drawn shows now, before the work.</summary>
    public OutputFile? Prepare(ParseResult parsed)
    {
        OutputFile? file = OutputFile.Prepare(Name, parsed.GetValue(this), ".png");
        return file is not null && Plotting.Lack() is { } lack ? throw new ToolException(ExitCode.ServerFailure, $"{Name}: {lack}") : file;
    }
}
