using System.CommandLine;
using System.Globalization;
using System.Numerics;

namespace Beamformer.Cli;

/// <summary>An optional number within a range, whose error names the option, the value and the range.</summary>
internal sealed class NumberOption<T> : Option<T?>
    where T : struct, INumber<T>
{
    public NumberOption(string name, T least, T most, string description)
        : base(name)
    {
        bool whole = typeof(T) == typeof(int);
        Description = description;
        HelpName = whole ? "n" : "x";
        CustomParser = result =>
        {
            // The default style would read the decimal comma of 0,5 as a thousands separator.
            string text = result.Tokens[0].Value;
            if (T.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out T value) && value >= least && value <= most)
            {
                return value;
            }

            result.AddError($"{name}: found '{text}'; expected a {(whole ? "whole number" : "number")} from {least} to {most}.");
            return null;
        };
    }
}
