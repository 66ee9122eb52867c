using System.CommandLine;
using System.Text.Json;

namespace Beamformer.Cli;

/// <summary>An optional value of one of the contract's enums, spelled as in mmse-admm. The unspecified value is auto.</summary>
internal sealed class ChoiceOption<T> : Option<T?>
    where T : struct, Enum
{
    public ChoiceOption(string name, string description)
        : base(name)
    {
        Dictionary<string, T> choices = Enum.GetValues<T>().ToDictionary(value => Choice.Name(value), StringComparer.OrdinalIgnoreCase);
        string names = string.Join(", ", choices.Keys);
        Description = $"{description}: {names}.";
        HelpName = "name";
        CustomParser = result =>
        {
            if (choices.TryGetValue(result.Tokens[0].Value.Replace('_', '-'), out T value))
            {
                return value;
            }

            result.AddError($"{name}: found '{result.Tokens[0].Value}'; expected one of {names}.");
            return null;
        };
    }
}

internal static class Choice
{
    public static string Name(Enum value) => $"{value}" == "Unspecified" ? "auto" : JsonNamingPolicy.KebabCaseLower.ConvertName($"{value}");
}
