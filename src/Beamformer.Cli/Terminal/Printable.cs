namespace Beamformer.Cli;

/// <summary>Text from a file or a server, made safe for one line of a terminal.</summary>
internal static class Printable
{
    private const int MostQuoted = 60;

    public static string Of(string text) => string.Concat(text.Select(character => char.IsControl(character) ? ' ' : character));

    public static string Quote(string text) => $"'{Of(text.Length > MostQuoted ? $"{text[..MostQuoted].TrimEnd()}..." : text)}'";
}
