using System.Text.RegularExpressions;

namespace Beamformer.Cli;

/// <summary>Headers that give each number two columns. Read as plain columns, these would silently double the antennas.</summary>
internal static partial class PartNames
{
    private const string Start = "(?<![a-z])(?:", End = ")(?![a-z])";

    /// <summary>Real and imaginary, or I and Q, side by side.</summary>
    public static bool ArePairs(string[] names) =>
        names.Length > 0 && names.Length % 2 == 0
        && names.Chunk(2).All(pair => (Real().IsMatch(pair[0]) && Imaginary().IsMatch(pair[1])) || (InPhase().IsMatch(pair[0]) && Quadrature().IsMatch(pair[1])));

    /// <summary>Whether the header names such pairs from this column on. It throws for parts in any other form.</summary>
    public static bool Read(CsvRow header, int column)
    {
        string[] names = header.Cells[column..];
        if (ArePairs(names))
        {
            return true;
        }

        bool hasInPhase = names.Any(InPhase().IsMatch), hasMagnitude = names.Any(Magnitude().IsMatch);
        if (Array.FindIndex(names, name => Imaginary().IsMatch(name) || (hasInPhase && Quadrature().IsMatch(name))) is >= 0 and int imaginary)
        {
            throw header.Fault(column + imaginary, ", a part of a number. Put each imaginary column right after its real one, or write each entry as 1+2i.");
        }

        return Array.FindIndex(names, name => Phase().IsMatch(name) || (hasMagnitude && AngleUnit().IsMatch(name))) is >= 0 and int phase
            ? throw header.Fault(column + phase, ", a part of a number in polar form. Convert to real and imaginary columns, or write each entry as 1+2i.")
            : false;
    }

    [GeneratedRegex($"{Start}re|real{End}", RegexOptions.IgnoreCase)]
    private static partial Regex Real();

    [GeneratedRegex($"{Start}im|imag|imaginary{End}", RegexOptions.IgnoreCase)]
    private static partial Regex Imaginary();

    [GeneratedRegex($"{Start}i|in[ _-]?phase{End}", RegexOptions.IgnoreCase)]
    private static partial Regex InPhase();

    [GeneratedRegex($"{Start}q|quad|quadrature{End}", RegexOptions.IgnoreCase)]
    private static partial Regex Quadrature();

    [GeneratedRegex($"{Start}mag|magnitude|amp|ampl|amplitude|abs|gain|db{End}", RegexOptions.IgnoreCase)]
    private static partial Regex Magnitude();

    [GeneratedRegex($"{Start}phase|angle{End}", RegexOptions.IgnoreCase)]
    private static partial Regex Phase();

    [GeneratedRegex($"{Start}ang|arg|ph|pha|phi|theta|deg|degrees|rad|radians{End}", RegexOptions.IgnoreCase)]
    private static partial Regex AngleUnit();
}
