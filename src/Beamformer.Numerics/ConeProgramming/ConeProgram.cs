namespace Beamformer.Numerics;

/// <summary>
/// Minimise cᵀx with b + Ax in a product of second-order cones: in each, the first row is at least the norm of the others. A cone
/// of one row is a linear inequality. Each row of A keeps only one run of entries. Memory only grows, so rebuilding is free.
/// </summary>
internal sealed unsafe class ConeProgram
{
    private readonly RealVector _cost = new();
    private double[] _entries = new double[64];
    private double[] _offsets = new double[16];
    private Run[] _runs = new Run[16];
    private int[] _firstRows = new int[16];
    private int _entryCount;

    public int Variables => _cost.Length;

    public int Rows { get; private set; }

    public int Cones { get; private set; }

    /// <summary>c.</summary>
    public Span<double> Cost => _cost.Span;

    /// <summary>b.</summary>
    public ReadOnlySpan<double> Offsets => _offsets.AsSpan(0, Rows);

    /// <summary>Cone i has rows FirstRows[i] up to FirstRows[i + 1].</summary>
    public ReadOnlySpan<int> FirstRows => _firstRows.AsSpan(0, Cones + 1);

    public ReadOnlySpan<Run> Runs => _runs.AsSpan(0, Rows);

    public ReadOnlySpan<double> Entries => _entries.AsSpan(0, _entryCount);

    /// <summary>Starts again with no cost and no cones.</summary>
    public void Reset(int variables)
    {
        _cost.Resize(variables).Clear();
        (Rows, Cones, _entryCount) = (0, 0, 0);
    }

    /// <summary>Opens a cone with its first row. See <see cref="AddRow"/>.</summary>
    public Span<double> AddCone(double offset, int first = 0, int count = 0)
    {
        Grow(ref _firstRows, ++Cones + 1);
        return AddRow(offset, first, count);
    }

    /// <summary>Adds a row to the open cone. Returns its zeroed entries for <paramref name="count"/> variables, to fill before the next row.</summary>
    public Span<double> AddRow(double offset, int first = 0, int count = 0)
    {
        ArgumentOutOfRangeException.ThrowIfZero(Cones);
        ArgumentOutOfRangeException.ThrowIfNegative(first);
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)count + (long)first, Variables, nameof(count));
        int start = Quads.Floor(first), length = Quads.Ceiling(first + count) - start;
        Grow(ref _entries, _entryCount + length);
        Grow(ref _offsets, Rows + 1);
        Grow(ref _runs, Rows + 1);
        (_offsets[Rows], _runs[Rows]) = (offset, new Run(_entryCount, start, length));
        Span<double> entries = _entries.AsSpan(_entryCount, length);
        entries.Clear();
        _entryCount += length;
        _firstRows[Cones] = ++Rows;
        return entries.Slice(first - start, count);
    }

    /// <summary>result = Ax.</summary>
    public void Multiply(RealVector point, RealVector result)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(point.Length, Variables);
        Span<double> values = result.Resize(Rows);
        ReadOnlySpan<Run> runs = Runs;
        fixed (double* entries = _entries, x = point)
        {
            for (int row = 0; row < runs.Length; row++)
            {
                values[row] = Quads.Dot(entries + runs[row].Position, x + runs[row].First, runs[row].Length);
            }
        }
    }

    /// <summary>result = Aᵀz.</summary>
    public void MultiplyTransposed(ReadOnlySpan<double> multipliers, RealVector result)
    {
        result.Resize(Variables);
        result.Clear();
        ReadOnlySpan<Run> runs = Runs;
        fixed (double* entries = _entries, sum = result)
        {
            for (int row = 0; row < runs.Length; row++)
            {
                Quads.AddScaled(sum + runs[row].First, multipliers[row], entries + runs[row].Position, runs[row].Length);
            }
        }
    }

    private static void Grow<T>(ref T[] array, int length)
    {
        if (array.Length < length)
        {
            Array.Resize(ref array, 2 * length);
        }
    }

    /// <summary>A row's place in <see cref="Entries"/>, and its first variable and length, both in whole <see cref="Quads"/>.</summary>
    public readonly record struct Run(int Position, int First, int Length);
}
