using Beamformer.Numerics;
using Beamformer.Precoding.Encodings;

namespace Beamformer.Precoding.Batches.Finish;

/// <summary>
/// Writes a batch's rounded weights as bytes. Integers are packed in their lanes, and then transposed as words.
/// </summary>
internal sealed class BatchWriter<T>
    where T : unmanaged, ISingleLanes<T>
{
    private const int ByteBits = 8;
    private const int ShortBits = 16;

    private readonly LaneVector<T> _words = new();

    /// <summary>Takes one result for each lane in use, already of the right shape.</summary>
    public void Write(
        LaneMatrix<T> sent, ReadOnlySpan<T> steps, in WeightFormat format, ReadOnlySpan<PrecodingResult> results)
    {
        PinnedLanes targets = default;
        try
        {
            foreach (PrecodingResult result in results)
            {
                result.AlignUnwrittenWeights();
                targets.Add(result.WeightData);
            }

            if (format.IsInteger)
            {
                LaneTransposes<T>.WriteBytes(Pack(sent, steps, format, targets.LeastBytes), targets.LeastBytes, targets);
            }
            else
            {
                LaneTransposes<T>.Write(sent, targets);
            }
        }
        finally
        {
            targets.Dispose();
        }
    }

    private static void PackShorts(LaneMatrix<T> sent, Span<T> words)
    {
        for (int antenna = 0; antenna < sent.Rows; antenna++)
        {
            ReadOnlySpan<T> parts = sent.Row(antenna);
            Span<T> entries = words.Slice(antenna * sent.Columns, sent.Columns);
            for (int beam = 0; beam < entries.Length; beam++)
            {
                T real = (T.ToIntegerBits(parts[2 * beam]) << ShortBits) >>> ShortBits;
                entries[beam] = real | (T.ToIntegerBits(parts[(2 * beam) + 1]) << ShortBits);
            }
        }
    }

    private static void PackBlocks(LaneMatrix<T> sent, ReadOnlySpan<T> steps, int mantissaBits, Span<T> words)
    {
        LaneBitWriter<T> writer = new(words);
        ReadOnlySpan<T> parts = sent.Parts;
        int stride = sent.Stride;
        for (int beam = 0; beam < steps.Length; beam++)
        {
            writer.Write(Exponent(steps[beam]), ByteBits);
            T inverseStep = T.Of(1) / steps[beam];
            for (int part = 2 * beam; part < parts.Length; part += stride)
            {
                writer.Write(parts[part] * inverseStep, mantissaBits);
                writer.Write(parts[part + 1] * inverseStep, mantissaBits);
            }

            writer.PadToByte();
        }

        writer.Flush();
    }

    private static T Exponent(T step) => T.Round(T.Log(step) * T.Of(1 / MathF.Log(2)));

    private Span<T> Pack(LaneMatrix<T> sent, ReadOnlySpan<T> steps, in WeightFormat format, int bytes)
    {
        Span<T> words = _words.Resize((bytes + sizeof(float) - 1) / sizeof(float));
        if (format.Encoding == MatrixEncoding.BlockFloat)
        {
            PackBlocks(sent, steps, format.MantissaBits, words);
        }
        else
        {
            PackShorts(sent, words);
        }

        return words;
    }
}
