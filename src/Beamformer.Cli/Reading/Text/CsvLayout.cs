using System.Text.RegularExpressions;

namespace Beamformer.Cli;

/// <summary>Where a sheet's numbers are: below its titles and header, right of its margin and row labels, and left of any notes.</summary>
internal sealed partial record CsvLayout(int FirstRow, int FirstColumn, bool HasLabels, bool HasNotes, bool Paired)
{
    public static CsvLayout Of(List<CsvRow> rows)
    {
        int width = rows.CountBy(row => row.Cells.Length).Reverse().MaxBy(pair => pair.Value).Key;
        int first = rows.FindIndex(row => !IsHeading(row, width));
        if (first < 0)
        {
            throw new InvalidDataException($"line {rows[^1].Line}: found {Printable.Quote(string.Join(' ', rows[^1].Cells))}, and no row of numbers such as 1+2i.");
        }

        if (first + 1 < rows.Count && IsNumberedHeader(rows[first], rows[(first + 1)..]))
        {
            first++;
        }

        List<CsvRow> data = rows[first..];
        if (first > 0 && rows[first - 1] is { Cells.Length: int named } above && data.TrueForAll(row => row.Cells.Length < named && row.Width >= named))
        {
            throw above.Fault(named - 1, ", but that column has no values. Fill it in, or delete it.");
        }

        int margin = data.Min(row => Array.FindIndex(row.Cells, cell => cell.Length > 0));
        CsvRow? header = rows[..first].FindLast(row => row.Cells.Length == data[0].Cells.Length);
        bool labels = data[0].Cells.Length > margin + 1
            && (data.TrueForAll(row => IsWord(row.Cells[margin]))
                || (header is not null && IndexName().IsMatch(header.Cells[margin]) && data.TrueForAll(row => row.Cells[margin].All(char.IsAsciiDigit))));
        int column = margin + (labels ? 1 : 0);
        bool notes = header?.Cells.Length > column + 1 && data.TrueForAll(row => IsWord(row.Cells[^1]));

        // Any heading may name the parts: a row of units can follow the names, and R leaves out the cell above the labels.
        int cells = data[0].Cells.Length;
        bool paired = rows[..first]
            .Where(row => row.Cells.Length == cells || (labels && row.Cells.Length == cells - 1))
            .Any(row => PartNames.Read(notes ? row with { Cells = row.Cells[..^1] } : row, column - (cells - row.Cells.Length)));
        return new CsvLayout(first, column, labels, notes, paired);
    }

    private static bool IsWord(string cell) => cell.Length > 0 && !ComplexText.Attempt().IsMatch(cell) && ComplexText.Parse(cell) is null;

    /// <summary>A row that might be a user with a slip in it is never a heading, or that user would silently go missing.</summary>
    private static bool IsHeading(CsvRow row, int width)
    {
        string[] filled = Array.FindAll(row.Cells, cell => cell.Length > 0);

        // A bare I is a number, but not beside a Q.
        return filled.All(IsWord) || PartNames.ArePairs(filled[(filled.Length % 2)..]) || (row.Cells.Length != width && IsWord(filled[0]) && (filled.Count(IsWord) > 1 || filled.Length <= width / 2));
    }

    /// <summary>pandas names its columns 0, 1, 2 and so on.</summary>
    private static bool IsNumberedHeader(CsvRow row, List<CsvRow> rest)
    {
        static bool Counts(string[] cells, int from) => cells.Index().All(cell => cell.Item == $"{from + cell.Index}");

        if (IndexName().IsMatch(row.Cells[0]) && rest[0].Cells[0].Length > 0)
        {
            return Counts(row.Cells[1..], 0) || Counts(row.Cells[1..], 1);
        }

        bool fromZero = Counts(row.Cells, 0);
        if (fromZero && rest.TrueForAll(below => below.Cells.Any(cell => cell.EndsWith(')'))))
        {
            return true;
        }

        return row.Cells.Length >= 3 && (fromZero || Counts(row.Cells, 1)) && rest.Exists(below => below.Cells.Any(cell => cell.Length > 4))
            ? throw row.Fault(0, $", and the line counts its columns. Delete it if it is a header, or write {row.Cells[0]}.0 if it is a user.")
            : false;
    }

    [GeneratedRegex("^(?:|unnamed: 0|(?:user|ue|row|index|id|no|k)s?[ _.]?(?:id|index|no)?)$", RegexOptions.IgnoreCase)]
    private static partial Regex IndexName();
}
