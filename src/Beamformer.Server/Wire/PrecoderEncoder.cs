using System.Runtime.InteropServices;
using Beamformer.Precoding;
using Beamformer.V1;

namespace Beamformer.Server.Wire;

/// <summary>
/// Writes a solver's results as fields of a <see cref="FrameResult"/>, with no message object in between. A matrix's
/// entries come last in its field and are not written: the caller sends them next, from where they lie.
/// </summary>
internal static class PrecoderEncoder
{
    // Every tag, length and scalar of a precoder and a predicted channel.
    private const int FixedBytes = 256;

    // Two SINRs, two rates, a dropped row, and a beam's rate and modcod.
    private const int BytesPerUser = (2 * sizeof(float)) + (3 * sizeof(double)) + (2 * FieldWriter.MaxInt32Bytes);

    /// <summary>An upper bound on what is written for one subband.</summary>
    public static long MaxBytes(long users, SharedBytes? weightsOut) =>
        FixedBytes + (BytesPerUser * users) + (weightsOut?.CalculateSize() ?? 0);

    /// <summary>The weights' entries must follow.</summary>
    public static void Write(ref FieldWriter writer, PrecodingResult result, bool asValues)
    {
        int precoder = writer.BeginMessage();
        WriteFigures(ref writer, result);
        MatrixView weights = result.Weights;
        WriteMatrix(ref writer, Precoder.WeightsFieldNumber, weights, asValues);
        writer.EndMessage(FrameResult.PrecodersFieldNumber, precoder, weights.Data.Length);
    }

    /// <summary>For weights that are in a shared file. Nothing follows.</summary>
    public static void WriteShared(
        ref FieldWriter writer, PrecodingResult result, scoped ReadOnlySpan<byte> file, ulong offset)
    {
        int precoder = writer.BeginMessage();
        WriteFigures(ref writer, result);
        int matrix = writer.BeginMessage();
        WriteForm(ref writer, result.Weights, asValues: false);
        int shared = writer.BeginMessage();
        writer.WriteBytes(SharedBytes.FileFieldNumber, file);
        writer.WriteInteger(SharedBytes.OffsetFieldNumber, offset);
        writer.WriteInteger(SharedBytes.LengthFieldNumber, (ulong)result.Weights.Data.Length);
        writer.EndMessage(ComplexMatrix.SharedFieldNumber, shared);
        writer.EndMessage(Precoder.WeightsFieldNumber, matrix);
        writer.EndMessage(FrameResult.PrecodersFieldNumber, precoder);
    }

    /// <summary>The matrix's entries must follow.</summary>
    public static void WriteMatrix(ref FieldWriter writer, int field, scoped MatrixView matrix, bool asValues)
    {
        int start = writer.BeginMessage();
        WriteForm(ref writer, matrix, asValues);
        writer.WritePrefix(asValues ? ComplexMatrix.ValuesFieldNumber : ComplexMatrix.DataFieldNumber, matrix.Data.Length);
        writer.EndMessage(field, start, matrix.Data.Length);
    }

    private static void WriteForm(ref FieldWriter writer, scoped MatrixView matrix, bool asValues)
    {
        writer.WriteInteger(ComplexMatrix.RowsFieldNumber, (ulong)matrix.Rows);
        writer.WriteInteger(ComplexMatrix.ColumnsFieldNumber, (ulong)matrix.Columns);
        writer.WriteInteger(ComplexMatrix.EncodingFieldNumber, asValues ? 0 : (ulong)matrix.Encoding.ToWire());
        writer.WriteInteger(ComplexMatrix.MantissaBitsFieldNumber, (ulong)matrix.MantissaBits);
        if (matrix.Encoding is MatrixEncoding.ScaledInt16 or MatrixEncoding.BlockFloat)
        {
            writer.WriteDouble(ComplexMatrix.ScaleFieldNumber, matrix.Scale);
        }
    }

    private static void WriteFigures(ref FieldWriter writer, PrecodingResult result)
    {
        writer.WriteInteger(Precoder.StatusFieldNumber, (ulong)result.Status);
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
        writer.WriteBytes(Precoder.AssuredSinrDbFieldNumber, MemoryMarshal.AsBytes(result.AssuredSinrDb));
        writer.WriteIntegers(Precoder.DroppedRowsFieldNumber, result.DroppedRows, isSigned: false);
        writer.WriteBytes(Precoder.BeamRatesFieldNumber, MemoryMarshal.AsBytes(result.BeamRates));
        writer.WriteIntegers(Precoder.BeamModcodsFieldNumber, result.BeamModcods, isSigned: true);
    }
}
