using Beamformer.Client;
using Beamformer.V1;
using Grpc.Core;

namespace Beamformer.Server.Wire;

/// <summary>Checks what only the wire has. The solver checks each subband's values and list lengths.</summary>
internal static class FrameChecks
{
    public static Refusal? Check(ReceivedFrame frame, ServerSettings limits) =>
        CheckSize(frame, limits) ?? frame.Fault ?? CheckFields(frame)
        ?? CheckSubbands(frame, frame.Channels, "channels") ?? CheckSubbands(frame, frame.InitialWeights, "initial_weights");

    /// <summary>Narrow channels with wide weights can ask for a reply many times the frame's size.</summary>
    public static Refusal? CheckReplySize(long bytes, ServerSettings limits) => bytes > 2L * limits.MaxFrameBytes
        ? Refusal.PastLimit("channels", $"a result of up to {bytes} bytes", 2L * limits.MaxFrameBytes, $"{nameof(limits.MaxFrameBytes)}, doubled")
        : null;

    private static Refusal? CheckSize(ReceivedFrame frame, ServerSettings limits)
    {
        if (frame.Channels.Count == 0)
        {
            return frame.Fault ?? Refusal.Invalid("channels", "found none; expected one users x antennas matrix for each subband.");
        }

        WireMatrix first = frame.Channels[0];
        if (first.Rows > limits.MaxUsers)
        {
            string hint = first.Rows <= limits.MaxAntennas && first.Columns <= limits.MaxUsers ? " (is the channel transposed?)" : "";
            return Refusal.PastLimit("channels[0].rows", $"{first.Rows} users{hint}", limits.MaxUsers, nameof(limits.MaxUsers));
        }

        return first.Columns > limits.MaxAntennas
            ? Refusal.PastLimit("channels[0].columns", $"{first.Columns} antennas", limits.MaxAntennas, nameof(limits.MaxAntennas))
            : null;
    }

    private static Refusal? CheckFields(ReceivedFrame frame)
    {
        string cellId = frame.Fields.CellId;
        if (cellId.Length > CellIds.MaxBytes / 3 && System.Text.Encoding.UTF8.GetByteCount(cellId) is > CellIds.MaxBytes and int bytes)
        {
            return new Refusal(StatusCode.ResourceExhausted, $"cell_id: found {bytes} bytes; expected at most {CellIds.MaxBytes}.");
        }

        if (frame.InitialWeights.Count != 0 && frame.InitialWeights.Count != frame.Channels.Count)
        {
            return Refusal.Invalid("initial_weights", $"found {frame.InitialWeights.Count} matrices; expected none, or one for each of the {frame.Channels.Count} in channels.");
        }

        Encoding weights = frame.Options.WeightEncoding;
        return weights.IsKnown() ? null : weights.Refuse("options.weight_encoding");
    }

    private static Refusal? CheckSubbands(ReceivedFrame frame, List<WireMatrix> matrices, string list)
    {
        for (int subband = 0; subband < matrices.Count; subband++)
        {
            (WireMatrix matrix, WireMatrix first) = (matrices[subband], matrices[0]);
            if (matrix.Rows != first.Rows || matrix.Columns != first.Columns)
            {
                return Refusal.Invalid($"{list}[{subband}]", $"found {matrix.Rows} x {matrix.Columns}; expected {first.Rows} x {first.Columns}, the shape of {list}[0].");
            }

            // The solver would find a bad entry too, but by then the earlier subbands would have replaced their warm state.
            Refusal? refusal = MatrixChecks.CheckContents(matrix, list, subband)
                ?? (matrices.Count > 1 ? MatrixChecks.CheckRange(matrix.View(frame.Buffer), list, subband) : null);
            if (refusal is not null)
            {
                return refusal;
            }
        }

        return null;
    }
}
