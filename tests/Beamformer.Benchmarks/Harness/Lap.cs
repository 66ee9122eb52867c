namespace Beamformer.Benchmarks;

/// <summary>A stretch of a trace, played forth and back without end, so that each frame is a true neighbour of the last.</summary>
internal sealed class Lap<T>(IEnumerable<T> frames)
{
    private int _step;

    /// <summary>At least two.</summary>
    public T[] Frames { get; } = [.. frames];

    public T Next()
    {
        int period = 2 * (Frames.Length - 1);
        T frame = Frames[Math.Min(_step, period - _step)];
        _step = (_step + 1) % period;
        return frame;
    }
}
