using System.Globalization;
using System.Numerics;
using System.Text.RegularExpressions;

namespace Beamformer.Cli;

/// <summary>A number as MATLAB, Python or a spreadsheet spells it: 1.5, 1+2i, (1+2j), 1 - 2e-3i, -i, or 1,5+2,5i.</summary>
internal static partial class ComplexText
{
    private const string Unsigned = "(?>(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?)";

    /// <summary>Null for anything else, and for a number that is not finite.</summary>
    public static Complex? Parse(string cell)
    {
        // Python brackets only complex numbers. Around a real one, brackets may be a spreadsheet's minus sign.
        bool bracketed = cell is ['(', .., ')'];
        Match match = Pattern().Match(bracketed ? cell[1..^1].Trim() : cell);
        if (!match.Success || match.Length == 0 || (bracketed && !match.Groups["unit"].Success))
        {
            return null;
        }

        // Older NumPy writes a negative imaginary part as +-2j.
        double sign = match.Groups["sign"].Value.Contains('-', StringComparison.Ordinal) ? -1 : 1;
        Complex value = new(Part(match.Groups["real"], 0), match.Groups["unit"].Success ? sign * Part(match.Groups["imaginary"], 1) : 0);
        return Complex.IsFinite(value) ? value : null;
    }

    /// <summary>What to tell the user of a cell that does not parse.</summary>
    public static string Expected(string cell) => cell switch
    {
        ['(', .. string inner, ')'] when Parse(inner) is not null => "a real number with no brackets, since they could mean a minus sign",
        _ when Grouped().IsMatch(cell) => "a number with no thousands separator",
        _ => "a finite number such as 0.5 or 1+2i",
    };

    /// <summary>True also for a number with a slip in it, and for the ways in which programs write a missing one.</summary>
    [GeneratedRegex(@"^[-+(.,]*(?:[0-9]|(?:nan|inf|infinity|na|n/a|null|none)\b|#[a-z/0]+[!?]?$)", RegexOptions.IgnoreCase)]
    public static partial Regex Attempt();

    private static double Part(Group digits, double absent) =>
        digits.Success ? double.Parse(digits.Value.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture) : absent;

    [GeneratedRegex("^[+-]?[0-9]{1,3}[ .,'][0-9]{3}(?![0-9])")]
    private static partial Regex Grouped();

    [GeneratedRegex($@"^(?<real>[+-]?{Unsigned})?(?: *(?<sign>\+-|[+-]|^) *(?:(?<imaginary>{Unsigned})\*?)?(?<unit>[ij]))?\z", RegexOptions.IgnoreCase)]
    private static partial Regex Pattern();
}
