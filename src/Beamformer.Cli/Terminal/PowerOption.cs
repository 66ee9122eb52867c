using System.CommandLine;
using System.Globalization;

namespace Beamformer.Cli;

/// <summary>An optional power. A unit converts it to watts, and a bare number is linear.</summary>
internal sealed class PowerOption : Option<double?>
{
    public const string Expected = "a power from 0 to 1e30, such as 2.5, 40W, 200mW, -94dBm or 16dBW";

    /// <summary>The bare watt comes last, since the other units end with it.</summary>
    private static readonly (string Unit, Func<double, double> Watts)[] Units =
    [
        ("dBm", level => Math.Pow(10, (level - 30) / 10)),
        ("dBW", level => Math.Pow(10, level / 10)),
        ("kW", value => value * 1e3),
        ("mW", value => value / 1e3),
        ("uW", value => value / 1e6),
        ("µW", value => value / 1e6),
        ("nW", value => value / 1e9),
        ("pW", value => value / 1e12),
        ("W", value => value),
        ("", value => value),
    ];

    public PowerOption(string name, string description)
        : base(name)
    {
        Description = description;
        HelpName = "power";
        CustomParser = result =>
        {
            double? power = Parse(result.Tokens[0].Value);
            if (power is null)
            {
                result.AddError($"{name}: found '{result.Tokens[0].Value}'; expected {Expected}.");
            }

            return power;
        };
    }

    public static double? Parse(string text)
    {
        (string unit, Func<double, double> watts) = Array.Find(Units, each => text.EndsWith(each.Unit, StringComparison.OrdinalIgnoreCase));

        // Case is forgiven, except where it would turn megawatts into milliwatts.
        bool mega = unit == "mW" && text[^2] == 'M';
        return !mega && double.TryParse(text[..^unit.Length], NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
            && double.IsFinite(value) && watts(value) is >= 0 and <= 1e30 ? watts(value) : null;
    }
}
