using Beamformer.Numerics;
using Beamformer.Precoding.Channels.Prediction;
using Beamformer.Precoding.Preparation;

namespace Beamformer.Precoding.Frames;

/// <summary>
/// Predicts the frame's channels, as one COMPLEX64 matrix for each subband asked for. A piece is one user.
/// </summary>
internal sealed class PredictionStage(FrameContext context) : IFrameStage
{
    private const int EntryBytes = 2 * sizeof(float);

    /// <summary>A user's rows lie a whole matrix apart, which the hardware does not foresee.</summary>
    private const int RowsAhead = 6;

    private readonly StoredList<ErrorForecast> _forecasts = new();
    private byte[] _matrices = [];
    private int _antennas;
    private int _subbands;

    /// <summary>The users predicted, or 0 when the last frame had channels of its own.</summary>
    public int Pieces => _forecasts.Length;

    /// <summary>Each row's, once the stage has ended.</summary>
    public ReadOnlySpan<ErrorForecast> Forecasts => _forecasts.Span;

    public long SizeInBytes => _matrices.Length + _forecasts.SizeInBytes;

    private int RowBytes => _antennas * EntryBytes;

    private int MatrixBytes => Pieces * RowBytes;

    /// <summary>Valid until the next frame.</summary>
    public MatrixMemory Channel(int subband) => Pieces == 0
        ? default
        : new(Pieces, _antennas, _matrices.AsMemory(subband * MatrixBytes, MatrixBytes), MatrixEncoding.Complex64);

    public void Clear() => _forecasts.Resize(0);

    /// <summary>Points the frame's channels at the room that the pieces will fill.</summary>
    public PredictionStage Prepare()
    {
        FrameProblem frame = context.Frame.Problem;
        _antennas = context.Soundings.Antennas;
        _subbands = frame.Prediction.Subbands.IsEmpty ? context.Soundings.Subbands : frame.Prediction.Subbands.Length;
        _forecasts.Resize(frame.UserIds.Length);
        Capacity.Ensure(ref _matrices, checked(_subbands * MatrixBytes));
        Span<MatrixMemory> channels = context.Frame.Channels.Resize(_subbands);
        for (int subband = 0; subband < channels.Length; subband++)
        {
            channels[subband] = Channel(subband);
        }

        return this;
    }

    public void Work(FrameScratch scratch, int piece, int workers)
    {
        FrameProblem frame = context.Frame.Problem;
        ReadOnlySpan<uint> asked = frame.Prediction.Subbands;
        Predictor predictor = scratch.Predictor;
        _forecasts.Span[piece] = predictor.Predict(context.Soundings.Track(frame.UserIds[piece]), frame.Prediction.TimeUs);
        for (int subband = 0; subband < _subbands; subband++)
        {
            CacheLine.Prefetch<byte>(Row(Math.Min(subband + RowsAhead, _subbands - 1), piece));
            predictor.CopySubband(asked.IsEmpty ? subband : (int)asked[subband], Row(subband, piece));
        }
    }

    private Span<byte> Row(int subband, int user) => _matrices.AsSpan((subband * MatrixBytes) + (user * RowBytes), RowBytes);
}
