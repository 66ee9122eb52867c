using System.Numerics;
using Beamformer.V1;

namespace Beamformer.Client;

/// <summary>Each cell's last weights, for a server that has not seen the cell. Not thread-safe.</summary>
internal sealed class CarriedWeights(long maxBytes)
{
    private const int CellOverheadBytes = 1024;
    private const int SubbandOverheadBytes = 160;

    private readonly Dictionary<string, LinkedListNode<Cell>> _cells = [];
    private readonly LinkedList<Cell> _byAge = [];
    private long _bytes;

    /// <summary>Notes an answer from the call of this number, which then has the cell's state unless the frame was refused.</summary>
    public void Remember(Frame frame, FrameResult result, int call)
    {
        if (result.Error is not null)
        {
            // The weights that this frame took along, if any, were not used.
            if (_cells.GetValueOrDefault(frame.CellId)?.Value is { } kept && kept.SolvedOn != call)
            {
                kept.SentOn = kept.SolvedOn;
            }

            return;
        }

        Forget(frame.CellId);
        Cell cell = new(frame.CellId, new BeamLayout(frame), [.. result.Precoders.Select(precoder => precoder.Weights.Clone())], call);
        _cells.Add(cell.Id, _byAge.AddLast(cell));
        _bytes += cell.Bytes;
        while (_bytes > maxBytes)
        {
            Forget(_byAge.First!.Value.Id);
        }
    }

    /// <summary>The frame to send on the call of this number: with its cell's last weights, if that call lacks them and they fit.</summary>
    public Frame HandOver(Frame frame, int call)
    {
        if (_cells.GetValueOrDefault(frame.CellId)?.Value is not { } cell || cell.SentOn == call)
        {
            return frame;
        }

        // A frame that may be skipped cannot be relied on to deliver them.
        cell.SentOn = frame.Options?.SkipIfSuperseded == true ? cell.SentOn : call;
        bool fits = frame.InitialWeights.Count == 0 && frame.Options?.ColdStart != true
            && frame.Channels.Count == cell.Weights.Length && frame.Channels.Count > 0 && frame.Channels[0].Columns == cell.Weights[0].Rows
            && IsFilled(frame.Channels[0]);
        return fits && new BeamLayout(frame).ColumnsIn(cell.Layout) is int[] columns
            ? new Frame(frame) { InitialWeights = { cell.Weights.Select(weights => Rearrange(weights, columns)) } }
            : frame;
    }

    // A shape that its entries do not back is for the server to refuse, and must not size anything here.
    private static bool IsFilled(ComplexMatrix channel) => (ulong)channel.Rows * channel.Columns <= (ulong)(channel.Data.Length + channel.Values.Count);

    private static ComplexMatrix Rearrange(ComplexMatrix weights, int[] columns)
    {
        (int rows, int width) = ((int)weights.Rows, (int)weights.Columns);
        if (columns.SequenceEqual(Enumerable.Range(0, width)))
        {
            return weights;
        }

        Complex[] earlier = MatrixPacking.Unpack(weights), entries = new Complex[rows * columns.Length];
        for (int index = 0; index < entries.Length; index++)
        {
            (int row, int column) = Math.DivRem(index, columns.Length);
            entries[index] = columns[column] < 0 ? Complex.Zero : earlier[(row * width) + columns[column]];
        }

        return MatrixPacking.Pack(rows, columns.Length, entries, weights.Encoding);
    }

    private void Forget(string id)
    {
        if (_cells.Remove(id, out LinkedListNode<Cell>? node))
        {
            _byAge.Remove(node);
            _bytes -= node.Value.Bytes;
        }
    }

    private sealed record Cell(string Id, BeamLayout Layout, ComplexMatrix[] Weights, int SolvedOn)
    {
        public long Bytes { get; } = CellOverheadBytes + Layout.Bytes + Weights.Sum(matrix => (long)SubbandOverheadBytes + matrix.CalculateSize());

        public int SentOn { get; set; } = SolvedOn;
    }
}
