using Beamformer.Precoding.Frames;
using Beamformer.Server.Pooling;
using Beamformer.V1;
using Google.Protobuf;

namespace Beamformer.Server.Wire;

/// <summary>
/// A <see cref="FrameResult"/>, as parts to be sent one after another. Parts alternate between small fields, encoded
/// into one pooled buffer, and the entries of a matrix, which are sent straight from the solution.
/// </summary>
internal sealed class Reply(BufferPool pool)
{
    // The frame's id, the timing, an error's code, and their tags and lengths.
    private const int FixedBytes = 96;

    private int _encodedBytes;
    private byte[] _fields = [];
    private PooledList<int> _fieldEnds;
    private bool _sendsWeights;

    public Refusal? Refusal { get; set; }

    public Timing Timing { get; } = new();

    /// <summary>Not owned: it must outlive the reply.</summary>
    public FrameSolution? Solution { get; set; }

    /// <summary>How many the message holds.</summary>
    public int Precoders => Refusal is null ? Solution?.Subbands ?? 0 : 0;

    /// <summary>Once sealed: the message's bytes.</summary>
    public int Length { get; private set; }

    public int Parts => 2 * _fieldEnds.Count;

    /// <summary>
    /// Encodes all but the timing, once nothing else can change. The reply needs nothing of the frame afterwards.
    /// </summary>
    public void Encode(ReceivedFrame frame)
    {
        Frame fields = frame.Fields;
        SharedBytes? weightsOut = fields.WeightsOut;
        long textBytes = System.Text.Encoding.UTF8.GetMaxByteCount(fields.CellId.Length + (Refusal?.Message.Length ?? 0));
        long subbandBytes = Precoders == 0 ? 0 : PrecoderEncoder.MaxBytes(Solution![0].SinrDb.Length, weightsOut);
        _fields = pool.Rent((int)(FixedBytes + textBytes + (Precoders * subbandBytes)));
        _fieldEnds.Reserve(Precoders + 1);
        _sendsWeights = weightsOut is null;

        FieldWriter writer = new(_fields);
        writer.WriteInteger(FrameResult.FrameIdFieldNumber, fields.FrameId);
        writer.WriteText(FrameResult.CellIdFieldNumber, fields.CellId);
        if (Refusal is not null)
        {
            WriteError(ref writer, Refusal);
        }

        if (weightsOut is null)
        {
            WritePrecoders(ref writer, frame);
        }
        else if (Precoders > 0)
        {
            WriteSharedPrecoders(ref writer, weightsOut);
        }

        if (fields.Prediction is { ReturnChannels: true })
        {
            WritePredictions(ref writer);
        }

        _encodedBytes = writer.Length;
    }

    /// <summary>Ends the message with its timing, which can thus cover the encoding.</summary>
    public void Seal()
    {
        FieldWriter writer = new(_fields.AsSpan(_encodedBytes));
        int timingBytes = Timing.CalculateSize();
        writer.WritePrefix(FrameResult.TimingFieldNumber, timingBytes);
        Timing.WriteTo(writer.Reserve(timingBytes));
        _fieldEnds.Add(_encodedBytes + writer.Length);
        Length += _encodedBytes + writer.Length;
    }

    public ReadOnlySpan<byte> Part(int part)
    {
        ReadOnlySpan<int> ends = _fieldEnds.Span;
        int matrix = part / 2;
        if (part % 2 == 0)
        {
            return _fields.AsSpan((matrix == 0 ? 0 : ends[matrix - 1])..ends[matrix]);
        }

        return matrix == ends.Length - 1 ? [] : Entries(matrix);
    }

    public void Release()
    {
        pool.Return(ref _fields);
        _fieldEnds.Release();
        Solution = null;
    }

    private static void WriteError(ref FieldWriter writer, Refusal refusal)
    {
        int error = writer.BeginMessage();
        writer.WriteInteger(FrameError.CodeFieldNumber, (ulong)refusal.Code);
        writer.WriteText(FrameError.MessageFieldNumber, refusal.Message);
        writer.EndMessage(FrameResult.ErrorFieldNumber, error);
    }

    private ReadOnlySpan<byte> Entries(int matrix)
    {
        int sentWeights = _sendsWeights ? Precoders : 0;
        return matrix < sentWeights
            ? Solution![matrix].Weights.Data
            : Solution!.PredictedChannel(matrix - sentWeights).Data;
    }

    private void WritePrecoders(ref FieldWriter writer, ReceivedFrame frame)
    {
        ReadOnlySpan<WireMatrix> channels = frame.Matrices.Channels;
        bool followsChannels = !channels.IsEmpty && frame.Options.WeightEncoding == Encoding.Unspecified;
        for (int subband = 0; subband < Precoders; subband++)
        {
            PrecoderEncoder.Write(ref writer, Solution![subband], asValues: followsChannels && channels[subband].HasValues);
            FollowWithEntries(writer.Length);
        }
    }

    private void WriteSharedPrecoders(ref FieldWriter writer, SharedBytes weightsOut)
    {
        Span<byte> file = stackalloc byte[System.Text.Encoding.UTF8.GetByteCount(weightsOut.File)];
        System.Text.Encoding.UTF8.GetBytes(weightsOut.File, file);
        ulong offset = weightsOut.Offset;
        for (int subband = 0; subband < Precoders; subband++)
        {
            PrecoderEncoder.WriteShared(ref writer, Solution![subband], file, offset);
            offset += (ulong)Solution[subband].Weights.Data.Length;
        }
    }

    private void WritePredictions(ref FieldWriter writer)
    {
        for (int subband = 0; subband < Precoders; subband++)
        {
            PrecoderEncoder.WriteMatrix(
                ref writer, FrameResult.PredictedChannelsFieldNumber, Solution!.PredictedChannel(subband), asValues: false);
            FollowWithEntries(writer.Length);
        }
    }

    private void FollowWithEntries(int fieldEnd)
    {
        Length += Entries(_fieldEnds.Count).Length;
        _fieldEnds.Add(fieldEnd);
    }
}
