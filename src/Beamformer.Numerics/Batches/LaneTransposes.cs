using System.Runtime.CompilerServices;

namespace Beamformer.Numerics;

/// <summary>
/// Moves numbers between each lane's own memory and registers that hold one number of every lane. Spare lanes share the
/// address of the last in use, so lanes are stored from the last to the first, and that one's own numbers stay.
/// </summary>
internal static unsafe class LaneTransposes<T>
    where T : unmanaged, ISingleLanes<T>
{
    /// <summary>Fills a matrix from row-major pairs of floats or shorts. Spare lanes repeat the last source.</summary>
    public static void Read<TPart>(in PinnedLanes sources, LaneMatrix<T> matrix)
        where TPart : unmanaged
    {
        if (typeof(TPart) != typeof(float) && typeof(TPart) != typeof(short))
        {
            throw new NotSupportedException("Expected parts of float or short.");
        }

        byte** addresses = stackalloc byte*[Lane.MostLanes];
        sources.GetAddresses(addresses, T.Count, 2L * matrix.Rows * matrix.Columns * sizeof(TPart));
        fixed (T* parts = matrix.Parts)
        {
            ReadRuns((TPart**)addresses, parts, Runs.Of(matrix));
        }
    }

    /// <summary>Writes each lane's matrix as row-major pairs of floats.</summary>
    public static void Write(LaneMatrix<T> matrix, in PinnedLanes targets)
    {
        byte** addresses = stackalloc byte*[Lane.MostLanes];
        targets.GetAddresses(addresses, T.Count, 2L * matrix.Rows * matrix.Columns * sizeof(float));
        fixed (T* parts = matrix.Parts)
        {
            WriteRuns(parts, Runs.Of(matrix), (float**)addresses);
        }
    }

    /// <summary>Writes the first bytes of each lane's 32-bit words.</summary>
    public static void WriteBytes(ReadOnlySpan<T> words, int bytes, in PinnedLanes targets)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)bytes, (uint)words.Length * sizeof(float));
        byte** addresses = stackalloc byte*[Lane.MostLanes];
        targets.GetAddresses(addresses, T.Count, bytes);
        (int whole, int rest) = Math.DivRem(bytes, sizeof(float));
        fixed (T* first = words)
        {
            WriteRuns(first, new Runs(Count: 1, whole, Stride: whole), (float**)addresses);
            for (int lane = 0; lane < targets.Count && rest > 0; lane++)
            {
                Buffer.MemoryCopy((float*)(first + whole) + lane, addresses[lane] + bytes - rest, rest, rest);
            }
        }
    }

    private static void ReadRuns<TPart>(TPart** sources, T* target, Runs runs)
        where TPart : unmanaged
    {
        for (nint start = 0; start < runs.Count * runs.Length; start += runs.Length, target += runs.Stride)
        {
            if (runs.Length < T.Count)
            {
                ReadShortRun(sources, start, runs.Length, target);
                continue;
            }

            for (nint next = 0; next < runs.Length; next += T.Count)
            {
                nint first = SquareAt(next, runs.Length);
                Transpose(new Scattered<TPart>(sources, start + first), new Adjacent(target + first));
            }
        }
    }

    private static void WriteRuns(T* source, Runs runs, float** targets)
    {
        for (nint start = 0; start < runs.Count * runs.Length; start += runs.Length, source += runs.Stride)
        {
            if (runs.Length < T.Count)
            {
                WriteShortRun(source, runs.Length, targets, start);
                continue;
            }

            for (nint next = 0; next < runs.Length; next += T.Count)
            {
                nint first = SquareAt(next, runs.Length);
                Transpose(new Adjacent(source + first), new Scattered<float>(targets, start + first));
            }
        }
    }

    private static void ReadShortRun<TPart>(TPart** sources, nint start, nint length, T* target)
        where TPart : unmanaged
    {
        for (nint index = 0; index < length * T.Count; index++)
        {
            TPart* part = sources[index % T.Count] + start + (index / T.Count);
            ((float*)target)[index] = typeof(TPart) == typeof(short) ? *(short*)part : *(float*)part;
        }
    }

    private static void WriteShortRun(T* source, nint length, float** targets, nint start)
    {
        for (int lane = T.Count - 1; lane >= 0; lane--)
        {
            for (nint index = 0; index < length; index++)
            {
                ((int*)targets[lane])[start + index] = ((int*)(source + index))[lane];
            }
        }
    }

    /// <summary>The last square of a run overlaps the one before it, so no tail is left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static nint SquareAt(nint next, nint length) => Math.Min(next, length - T.Count);

    /// <summary>Interleaving the two halves of a square, log₂(lanes) times over, transposes it. It stays in registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Transpose<TFrom, TTo>(TFrom from, TTo to)
        where TFrom : struct, IRows
        where TTo : struct, IRows
    {
        FourRows first = FourRows.OfEachQuarter(from, 0);
        if (T.Count == 4)
        {
            first.Store(to, 0);
            return;
        }

        FourRows second = FourRows.OfEachQuarter(from, 1);
        if (T.Count == 8)
        {
            FourRows.InterleaveOnce(first.C, first.D, second.C, second.D).Store(to, 4);
            FourRows.InterleaveOnce(first.A, first.B, second.A, second.B).Store(to, 0);
            return;
        }

        FourRows third = FourRows.OfEachQuarter(from, 2);
        FourRows fourth = FourRows.OfEachQuarter(from, 3);
        FourRows.InterleaveTwice(first.D, second.D, third.D, fourth.D).Store(to, 12);
        FourRows.InterleaveTwice(first.C, second.C, third.C, fourth.C).Store(to, 8);
        FourRows.InterleaveTwice(first.B, second.B, third.B, fourth.B).Store(to, 4);
        FourRows.InterleaveTwice(first.A, second.A, third.A, fourth.A).Store(to, 0);
    }

    /// <summary>The stretches of a matrix that have no gap, with their length and distance in registers.</summary>
    private readonly record struct Runs(nint Count, nint Length, nint Stride)
    {
        public static Runs Of(LaneMatrix<T> matrix) => matrix.Stride == 2 * matrix.Columns
            ? new Runs(1, matrix.Parts.Length, matrix.Parts.Length)
            : new Runs(matrix.Rows, 2 * matrix.Columns, matrix.Stride);
    }

    private readonly record struct FourRows(T A, T B, T C, T D)
    {
        /// <summary>Takes the same row of each quarter of a square, and interleaves them twice.</summary>
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static FourRows OfEachQuarter<TFrom>(TFrom from, nint row)
            where TFrom : struct, IRows => InterleaveTwice(
            from.Load(row), from.Load(row + (T.Count / 4)), from.Load(row + (T.Count / 2)), from.Load(row + (3 * T.Count / 4)));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static FourRows InterleaveOnce(T a, T b, T c, T d) =>
            new(T.InterleaveLower(a, c), T.InterleaveUpper(a, c), T.InterleaveLower(b, d), T.InterleaveUpper(b, d));

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static FourRows InterleaveTwice(T a, T b, T c, T d)
        {
            FourRows once = InterleaveOnce(a, b, c, d);
            return InterleaveOnce(once.A, once.B, once.C, once.D);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store<TTo>(TTo to, nint row)
            where TTo : struct, IRows
        {
            to.Store(row + 3, D);
            to.Store(row + 2, C);
            to.Store(row + 1, B);
            to.Store(row, A);
        }
    }

    /// <summary>The rows of a square, a register each.</summary>
    private interface IRows
    {
        T Load(nint row);

        void Store(nint row, T value);
    }

    private readonly struct Adjacent(T* first) : IRows
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Load(nint row) => first[row];

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(nint row, T value) => first[row] = value;
    }

    /// <summary>Rows at the same offset from each lane's address. Only floats are stored.</summary>
    private readonly struct Scattered<TPart>(TPart** addresses, nint offset) : IRows
        where TPart : unmanaged
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public T Load(nint row) => typeof(TPart) == typeof(short)
            ? T.Load((short*)addresses[row] + offset)
            : T.Load((float*)addresses[row] + offset);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Store(nint row, T value) => value.Store((float*)addresses[row] + offset);
    }
}
