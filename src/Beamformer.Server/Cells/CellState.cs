using Beamformer.Precoding;

namespace Beamformer.Server.Cells;

/// <summary>One cell's warm state on one stream. The frame being solved owns it; between frames, the store does.</summary>
internal sealed class CellState
{
    private WarmState?[] _subbands = [];
    private int _settledCount;
    private int _pendingCount;

    public CellState(string id, Dictionary<string, CellState> streamCells)
    {
        (Id, StreamCells) = (id, streamCells);
        Node = new LinkedListNode<CellState>(this);
    }

    public string Id { get; }

    public Dictionary<string, CellState> StreamCells { get; }

    public LinkedListNode<CellState> Node { get; }

    /// <summary>What the store has on its books for this cell. 0: it is not stored.</summary>
    public long StoredBytes { get; set; }

    /// <summary>No frame of this cell has been solved.</summary>
    public bool IsEmpty => _settledCount == 0;

    /// <summary>Different subbands may be used from different threads.</summary>
    public WarmState this[int subband] => _subbands[subband] ??= new WarmState();

    /// <summary>Makes room for a frame's subbands. Nothing is dropped yet, because the frame may still be refused.</summary>
    public void Grow(int subbands)
    {
        _pendingCount = subbands;
        Array.Resize(ref _subbands, Math.Max(subbands, _settledCount));
    }

    /// <summary>Keeps the subbands of the last frame that was solved.</summary>
    public void Settle(bool solved)
    {
        _settledCount = solved ? _pendingCount : _settledCount;
        Array.Resize(ref _subbands, _settledCount);
    }

    public void Forget(int subband) => _subbands[subband] = null;

    public long MeasureBytes()
    {
        // This object, its node, its dictionary entry and its id.
        long bytes = 200 + (sizeof(char) * Id.Length);
        foreach (WarmState? subband in _subbands)
        {
            bytes += IntPtr.Size + (subband?.SizeInBytes ?? 0);
        }

        return bytes;
    }
}
