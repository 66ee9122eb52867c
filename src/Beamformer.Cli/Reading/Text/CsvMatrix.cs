using System.Numerics;
using System.Text.RegularExpressions;

namespace Beamformer.Cli;

/// <summary>One matrix from delimited text. Whatever is passed over is remarked on, and whatever is ambiguous is refused.</summary>
internal static partial class CsvMatrix
{
    public static NumberArray Read(string text)
    {
        (List<CsvRow> rows, char delimiter) = CsvRow.Split(text);
        if (rows.Count == 0)
        {
            throw new InvalidDataException("the file is empty.");
        }

        CsvLayout layout = CsvLayout.Of(rows);
        List<CsvRow> data = [.. rows.Skip(layout.FirstRow).Select(row => layout.HasNotes ? row with { Cells = row.Cells[..^1] } : row)];
        int width = data[0].Cells.Length;
        List<Complex> entries = [];
        foreach (CsvRow row in data)
        {
            for (int column = layout.FirstColumn; column < row.Cells.Length; column++)
            {
                Complex value = ComplexText.Parse(row.Cells[column]) ?? throw row.Fault(column, $"; expected {ComplexText.Expected(row.Cells[column])}.");
                entries.Add(layout.Paired && value.Imaginary != 0 ? throw row.Fault(column, "; expected a real number, as the header names the parts.") : value);
            }

            if (row.Cells.Length != width)
            {
                throw new InvalidDataException($"line {row.Line}: found {ScenarioText.Count(row.Cells.Length, "cell")}; expected {width}, as on line {data[0].Line}.");
            }
        }

        CheckDecimalMarks(data, layout.FirstColumn, delimiter);
        Complex[] values = layout.Paired ? [.. entries.Chunk(2).Select(pair => new Complex(pair[0].Real, pair[1].Real))] : [.. entries];
        string?[] remarks =
        [
            layout.FirstRow > 0 ? $"numbers from line {data[0].Line}" : null,
            layout.HasLabels ? $"column {layout.FirstColumn} as labels" : null,
            layout.HasNotes ? "the last column as notes" : null,
            layout.Paired ? "columns as real and imaginary pairs" : null,
        ];
        return new NumberArray([data.Count, values.Length / data.Count], values, ColumnMajor: false) { Remark = string.Join(", ", remarks.OfType<string>()) };
    }

    /// <summary>A comma in a number is a decimal one, unless it could be grouping thousands.</summary>
    private static void CheckDecimalMarks(List<CsvRow> data, int firstColumn, char delimiter)
    {
        IEnumerable<(CsvRow Row, int Column)> With(char mark) =>
            data.SelectMany(row => Enumerable.Range(firstColumn, row.Cells.Length - firstColumn).Where(column => row.Cells[column].Contains(mark, StringComparison.Ordinal)).Select(column => (row, column)));

        if (With(',').FirstOrDefault() is not (CsvRow first, int place))
        {
            return;
        }

        if (With('.').FirstOrDefault() is (CsvRow other, _))
        {
            throw first.Fault(place, $" with a comma, but line {other.Line} has a point. Use one decimal mark, and no thousands separator.");
        }

        if (delimiter != ';' && With(',').All(cell => Thousands().IsMatch(cell.Row.Cells[cell.Column])))
        {
            throw first.Fault(place, ", whose comma could mark decimals or thousands. Use decimal points, or semicolons between cells.");
        }
    }

    [GeneratedRegex("^[+-]?[1-9][0-9]{0,2},[0-9]{3}$")]
    private static partial Regex Thousands();
}
