using Beamformer.Numerics;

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
    private int _antennas;
    private int _beams;
    private int _users;
    private int _rateCount;
    private MatrixEncoding _encoding;

    /// <summary>How the solve ended.</summary>
    public PrecodingStatus Status { get; internal set; }

    /// <summary>W: antennas × beams.</summary>
    public MatrixView Weights => new(_antennas, _beams, WeightBytes, _encoding, WeightScale);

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

    internal double WeightScale { get; set; } = 1;

    internal Span<byte> WeightBytes => _weights.AsSpan(0, _antennas * _beams * MatrixView.BytesPerEntry(_encoding));

    internal Span<float> WritableSinrDb => _sinrDb.AsSpan(0, _users);

    internal Span<double> WritableRates => _rates.AsSpan(0, _rateCount);

    internal Span<double> WritableCommonRates => _rates.AsSpan(_rateCount, _rateCount);

    internal void Reshape(int users, int antennas, int beams, MatrixEncoding encoding, bool hasRates)
    {
        (_users, _antennas, _beams, _encoding, _rateCount) = (users, antennas, beams, encoding, hasRates ? users : 0);
        Capacity.Ensure(ref _weights, antennas * beams * MatrixView.BytesPerEntry(encoding));
        Capacity.Ensure(ref _sinrDb, users);
        Capacity.Ensure(ref _rates, 2 * _rateCount);
        Bound = null;
    }
}
