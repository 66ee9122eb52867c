using System.Runtime.InteropServices;
using Beamformer.Precoding;
using Beamformer.V1;

namespace Beamformer.Server.Wire;

/// <summary>Writes a solver's result as a <see cref="Precoder"/> message, with no message object in between.</summary>
internal static class PrecoderEncoder
{
    // Every tag, length and scalar field together takes under 100 bytes. The rest keeps workers off each other's cache lines.
    private const int FixedBytes = 192;

    /// <summary>An upper bound on the encoded size of any of a checked frame's precoders.</summary>
    public static long MaxBytes(ReceivedFrame frame)
    {
        int entryBytes = frame.Options.WeightEncoding.ToLayout().EntryBytes();
        if (frame.Options.WeightEncoding == Encoding.Unspecified)
        {
            entryBytes = 0;
            foreach (WireMatrix channel in frame.Channels)
            {
                entryBytes = Math.Max(entryBytes, channel.Layout.EntryBytes());
            }
        }

        long users = frame.Channels[0].Rows;
        long bytesPerUser = sizeof(float) + (HasRates(frame) ? 2 * sizeof(double) : 0);
        return FixedBytes + (frame.Channels[0].Columns * MaxBeams(frame) * entryBytes) + (users * bytesPerUser);
    }

    public static bool HasRates(ReceivedFrame frame) => frame.Fields.ObjectiveCase is Frame.ObjectiveOneofCase.SumRate or Frame.ObjectiveOneofCase.EnergyEfficiency;

    /// <summary>An upper bound on the columns of the weights.</summary>
    public static long MaxBeams(ReceivedFrame frame) =>
        HasRates(frame) ? frame.Channels[0].Rows + 1L : Math.Min(frame.Channels[0].Rows, LabelRange(frame.Fields.Groups.AsSpan()));

    /// <summary>Returns the number of bytes written.</summary>
    public static int Encode(PrecodingResult result, bool asValues, Span<byte> destination)
    {
        FieldWriter writer = new(destination);
        writer.WriteInteger(Precoder.StatusFieldNumber, (ulong)result.Status);
        WriteWeights(ref writer, result.Weights, asValues);
        writer.WriteBytes(Precoder.SinrDbFieldNumber, MemoryMarshal.AsBytes(result.SinrDb));
        writer.WriteDouble(Precoder.TotalPowerFieldNumber, result.TotalPower);
        writer.WriteDouble(Precoder.ObjectiveFieldNumber, result.Objective);
        if (result.Bound is double bound)
        {
            writer.WriteDouble(Precoder.BoundFieldNumber, bound);
        }

        writer.WriteInteger(Precoder.AlgorithmFieldNumber, (ulong)result.Algorithm);
        writer.WriteInteger(Precoder.IterationsFieldNumber, (ulong)result.Iterations);
        writer.WriteInteger(Precoder.WarmStartedFieldNumber, result.WarmStarted ? 1u : 0);
        writer.WriteBytes(Precoder.RatesFieldNumber, MemoryMarshal.AsBytes(result.Rates));
        writer.WriteBytes(Precoder.CommonRatesFieldNumber, MemoryMarshal.AsBytes(result.CommonRates));
        return writer.Length;
    }

    private static void WriteWeights(ref FieldWriter writer, scoped MatrixView weights, bool asValues)
    {
        FieldWriter header = new(stackalloc byte[32]);
        header.WriteInteger(ComplexMatrix.RowsFieldNumber, (ulong)weights.Rows);
        header.WriteInteger(ComplexMatrix.ColumnsFieldNumber, (ulong)weights.Columns);
        header.WriteInteger(ComplexMatrix.EncodingFieldNumber, asValues ? 0 : (ulong)weights.Encoding.ToWire());
        if (weights.Encoding == MatrixEncoding.ScaledInt16)
        {
            header.WriteDouble(ComplexMatrix.ScaleFieldNumber, weights.Scale);
        }

        header.WritePrefix(asValues ? ComplexMatrix.ValuesFieldNumber : ComplexMatrix.DataFieldNumber, weights.Data.Length);
        writer.WritePrefix(Precoder.WeightsFieldNumber, header.Length + weights.Data.Length);
        writer.Append(header.Written);
        writer.Append(weights.Data);
    }

    // There are no more groups than labels between the least and the greatest, and that needs no sorting.
    private static long LabelRange(ReadOnlySpan<uint> groups)
    {
        (uint least, uint greatest) = (uint.MaxValue, 0);
        foreach (uint label in groups)
        {
            (least, greatest) = (Math.Min(least, label), Math.Max(greatest, label));
        }

        return groups.IsEmpty ? long.MaxValue : 1L + greatest - least;
    }
}
