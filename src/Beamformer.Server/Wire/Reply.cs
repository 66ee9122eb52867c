using System.Buffers;
using Beamformer.Precoding;
using Beamformer.V1;
using Google.Protobuf;
using Grpc.Core;

namespace Beamformer.Server.Wire;

/// <summary>
/// A <see cref="FrameResult"/> in the making. Each subband has a slot of its own in one pooled buffer, so workers encode
/// side by side. Its figures outlive the buffer, for the metrics.
/// </summary>
internal sealed class Reply(ReceivedFrame frame, BufferPool pool)
{
    private const int MaxPrefixBytes = 6;

    private byte[] _buffer = [];
    private int _slotBytes;

    public SubbandOutcome[] Subbands { get; private set; } = [];

    public Refusal? Refusal { get; set; }

    public Timing Timing { get; } = new();

    public void Reserve(int slotBytes)
    {
        Subbands = new SubbandOutcome[frame.Channels.Count];
        _buffer = pool.Rent(slotBytes * Subbands.Length);
        _slotBytes = slotBytes;
    }

    public void Encode(int subband, PrecodingResult result)
    {
        bool asValues = frame.Channels[subband].HasValues && frame.Options.WeightEncoding == Encoding.Unspecified;
        int length = PrecoderEncoder.Encode(result, asValues, _buffer.AsSpan(subband * _slotBytes, _slotBytes));
        Subbands[subband] = new SubbandOutcome(length, result.Status, result.Algorithm, result.Iterations, result.WarmStarted);
    }

    /// <summary>Writes the message and releases the buffer.</summary>
    public void Send(SerializationContext context)
    {
        FrameResult rest = new()
        {
            FrameId = frame.Fields.FrameId,
            CellId = frame.Fields.CellId,
            Timing = Timing,
            Error = Refusal is null ? null : new FrameError { Code = (int)Refusal.Code, Message = Refusal.Message },
        };
        ReadOnlySpan<SubbandOutcome> precoders = Refusal is null ? Subbands : [];
        int length = rest.CalculateSize();
        foreach (SubbandOutcome precoder in precoders)
        {
            length += 1 + CodedOutputStream.ComputeLengthSize(precoder.EncodedBytes) + precoder.EncodedBytes;
        }

        context.SetPayloadLength(length);
        IBufferWriter<byte> output = context.GetBufferWriter();
        rest.WriteTo(output);
        for (int subband = 0; subband < precoders.Length; subband++)
        {
            FieldWriter prefix = new(output.GetSpan(MaxPrefixBytes));
            prefix.WritePrefix(FrameResult.PrecodersFieldNumber, precoders[subband].EncodedBytes);
            output.Advance(prefix.Length);
            output.Write(_buffer.AsSpan(subband * _slotBytes, precoders[subband].EncodedBytes));
        }

        context.Complete();
        Release();
    }

    public void Release() => pool.Return(ref _buffer);
}
