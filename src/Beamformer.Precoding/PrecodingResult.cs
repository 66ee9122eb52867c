using Beamformer.Numerics;
using Beamformer.Precoding.Encodings;

namespace Beamformer.Precoding;

/// <summary>
/// A precoder and its figures, all computed from the weights as they are encoded here. The caller owns it and may pass it
/// to solve after solve, which reuses its memory; its spans are valid until then.
/// </summary>
public sealed class PrecodingResult
{
    private byte[] _weights = [];
    private float[] _sinrDb = [];
    private double[] _rates = [];
    private float[] _assuredSinrDb = [];
    private double[] _beamRates = [];
    private int[] _beamModcods = [];
    private int[] _droppedRows = [];
    private int _antennas;
    private int _beams;
    private int _users;
    private int _weightStart;
    private int _weightBytes;
    private int _rateCount;
    private int _assuredCount;
    private int _beamRateCount;
    private int _beamModcodCount;
    private int _droppedCount;

    /// <summary>How the solve ended.</summary>
    public PrecodingStatus Status { get; internal set; }

    /// <summary>W: antennas × beams.</summary>
    public MatrixView Weights =>
        new(_antennas, _beams, WeightBytes, Format.Encoding, WeightScale) { MantissaBits = Format.MantissaBits };

    /// <summary>The bytes of <see cref="Weights"/>, for writing that cannot take a span.</summary>
    public ReadOnlyMemory<byte> WeightData => _weights.AsMemory(_weightStart, _weightBytes);

    /// <summary>Per user, at least -200. With rate splitting, that of the private beam.</summary>
    public ReadOnlySpan<float> SinrDb => WritableSinrDb;

    /// <summary>The sum over all antennas.</summary>
    public double TotalPower { get; internal set; }

    /// <summary>The objective's value, in its own unit.</summary>
    public double Objective { get; internal set; }

    /// <summary>Proven: no precoder has a better objective than this. Null unless a proof was asked for.</summary>
    public double? Bound { get; internal set; }

    /// <summary>The algorithm that ran.</summary>
    public PrecodingAlgorithm Algorithm { get; internal set; }

    /// <summary>The algorithm's iterations, over all its starts.</summary>
    public int Iterations { get; internal set; }

    /// <summary>The solve began from warm state or from initial weights.</summary>
    public bool WarmStarted { get; internal set; }

    /// <summary>For the rate objectives, each user's whole rate in bit/s/Hz; otherwise empty.</summary>
    public ReadOnlySpan<double> Rates => WritableRates;

    /// <summary>For the rate objectives, the part of each user's rate that the common beam carries; otherwise empty.</summary>
    public ReadOnlySpan<double> CommonRates => WritableCommonRates;

    /// <summary>
    /// With uncertainty or a prediction, per user: the SINR that it reaches on air with a chance of 1 − outage, at least
    /// -200. Otherwise empty.
    /// </summary>
    public ReadOnlySpan<float> AssuredSinrDb => _assuredSinrDb.AsSpan(0, _assuredCount);

    /// <summary>The rows that min power gave up on, ascending. A beam with no user left is zero.</summary>
    public ReadOnlySpan<int> DroppedRows => _droppedRows.AsSpan(0, _droppedCount);

    /// <summary>For throughput, each beam's rate; otherwise empty.</summary>
    public ReadOnlySpan<double> BeamRates => _beamRates.AsSpan(0, _beamRateCount);

    /// <summary>For throughput, each beam's place in the table of modcods, or -1 for none; otherwise empty.</summary>
    public ReadOnlySpan<int> BeamModcods => _beamModcods.AsSpan(0, _beamModcodCount);

    internal WeightFormat Format { get; private set; }

    internal double WeightScale { get; set; } = 1;

    internal long SizeInBytes =>
        _weights.Length
        + (sizeof(float) * ((long)_sinrDb.Length + _assuredSinrDb.Length + _beamModcods.Length + _droppedRows.Length))
        + (sizeof(double) * ((long)_rates.Length + _beamRates.Length));

    internal Span<byte> WeightBytes => _weights.AsSpan(_weightStart, _weightBytes);

    internal Span<float> WritableSinrDb => _sinrDb.AsSpan(0, _users);

    internal Span<double> WritableRates => _rates.AsSpan(0, _rateCount);

    internal Span<double> WritableCommonRates => _rates.AsSpan(_rateCount, _rateCount);

    /// <summary>Makes room for weights and SINRs, and empties the lists that only some problems have.</summary>
    internal void Reshape(int users, int antennas, int beams, in WeightFormat format, bool hasRates)
    {
        // Room comes first, so that running out of memory leaves no length longer than its array.
        int weightBytes = checked((int)format.Layout(antennas, beams).Bytes);
        int rateCount = hasRates ? users : 0;
        Capacity.Ensure(ref _weights, checked(weightBytes + CacheLine.Bytes));
        Capacity.Ensure(ref _sinrDb, users);
        Capacity.Ensure(ref _rates, 2 * rateCount);
        (_users, _antennas, _beams, Format) = (users, antennas, beams, format);
        (_weightBytes, _rateCount) = (weightBytes, rateCount);
        _assuredCount = _beamRateCount = _beamModcodCount = _droppedCount = 0;
        Bound = null;
    }

    /// <summary>Moves the room for the weights to a cache line, where whole registers are stored twice as fast.</summary>
    internal void AlignUnwrittenWeights() => _weightStart = CacheLine.FirstIn(_weights);

    internal void CopyFrom(PrecodingResult source)
    {
        Reshape(source._users, source._antennas, source._beams, source.Format, source._rateCount > 0);
        source.WeightBytes.CopyTo(WeightBytes);
        source.SinrDb.CopyTo(WritableSinrDb);
        source.Rates.CopyTo(WritableRates);
        source.CommonRates.CopyTo(WritableCommonRates);
        source.AssuredSinrDb.CopyTo(Room(ref _assuredSinrDb, source._assuredCount, out _assuredCount));
        source.DroppedRows.CopyTo(WriteDroppedRows(source._droppedCount));
        source.BeamRates.CopyTo(Room(ref _beamRates, source._beamRateCount, out _beamRateCount));
        source.BeamModcods.CopyTo(Room(ref _beamModcods, source._beamModcodCount, out _beamModcodCount));
        (WeightScale, TotalPower, Objective, Bound) = (source.WeightScale, source.TotalPower, source.Objective, source.Bound);
        (Status, Algorithm, Iterations, WarmStarted) = (source.Status, source.Algorithm, source.Iterations, source.WarmStarted);
    }

    /// <summary>Each of these returns room that the caller must fill.</summary>
    internal Span<float> WriteAssuredSinrDb() => Room(ref _assuredSinrDb, _users, out _assuredCount);

    internal Span<int> WriteDroppedRows(int count) => Room(ref _droppedRows, count, out _droppedCount);

    internal Span<double> WriteBeamRates() => Room(ref _beamRates, _beams, out _beamRateCount);

    internal Span<int> WriteBeamModcods() => Room(ref _beamModcods, _beams, out _beamModcodCount);

    private static Span<T> Room<T>(ref T[] array, int length, out int count)
    {
        Span<T> room = Capacity.Ensure(ref array, length);
        count = length;
        return room;
    }
}
