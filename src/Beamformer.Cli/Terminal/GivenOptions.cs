using System.CommandLine;

namespace Beamformer.Cli;

internal static class GivenOptions
{
    /// <summary>Those of the options that the user typed. A flag counts only if it is on.</summary>
    public static Option[] Given(this ParseResult parsed, params Option[] options) =>
        Array.FindAll(options, option => option is Option<bool> flag ? parsed.GetValue(flag) : parsed.GetResult(option) is not null);
}
