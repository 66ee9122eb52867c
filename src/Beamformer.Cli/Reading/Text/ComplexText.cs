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
        Match match = Pattern().Match(cell is ['(', .. string inner, ')'] ? inner.Trim() : cell);
        if (!match.Success || match.Length == 0)
        {
            return null;
        }

        // Older NumPy writes a negative imaginary part as +-2j.
        double sign = match.Groups["sign"].Value.Contains('-', StringComparison.Ordinal) ? -1 : 1;
        Complex value = new(Part(match.Groups["real"], 0), match.Groups["unit"].Success ? sign * Part(match.Groups["imaginary"], 1) : 0);
        return Complex.IsFinite(value) ? value : null;
    }

    /// <summary>True also for a number with a slip in it, and for the ways in which programs write a missing one.</summary>
    [GeneratedRegex(@"^[-+(.,]*(?:[0-9]|(?:nan|inf|infinity|na|n/a|null|none)\b|#[a-z/0]+[!?]?$)", RegexOptions.IgnoreCase)]
    public static partial Regex Attempt();

    private static double Part(Group digits, double absent) =>
        digits.Success ? double.Parse(digits.Value.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture) : absent;

    [GeneratedRegex($@"^(?<real>[+-]?{Unsigned})?(?: *(?<sign>\+-|[+-]|^) *(?:(?<imaginary>{Unsigned})\*?)?(?<unit>[ij]))?\z", RegexOptions.IgnoreCase)]
    private static partial Regex Pattern();
}
