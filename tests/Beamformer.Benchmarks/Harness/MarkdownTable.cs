namespace Beamformer.Benchmarks;

/// <summary>Prints each row as it is measured. The first column is a label, and the rest are figures.</summary>
internal sealed class MarkdownTable : IDisposable
{
    private readonly int _columns;

    public MarkdownTable(params string[] headings)
    {
        _columns = headings.Length;
        Row(headings);
        Row([.. headings.Select((_, column) => column == 0 ? "---" : "---:")]);
    }

    public void Row(params string[] cells)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(cells.Length, _columns);
        Console.WriteLine($"| {string.Join(" | ", cells)} |");
    }

    public void Dispose() => Console.WriteLine();
}
