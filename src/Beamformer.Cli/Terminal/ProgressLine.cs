using System.Diagnostics;

namespace Beamformer.Cli;

/// <summary>A count that rewrites itself on a terminal, and is erased when the work ends.</summary>
internal sealed class ProgressLine(Screen screen, string noun, int total) : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    private long _shownAt = Stopwatch.GetTimestamp();
    private int _width;

    public void Report(int done)
    {
        if (screen.ShowsProgress && Stopwatch.GetElapsedTime(_shownAt) >= Interval)
        {
            string line = $"{noun} {done:N0} of {total:N0}";
            screen.Error.Write($"\r{line}");
            (_shownAt, _width) = (Stopwatch.GetTimestamp(), line.Length);
        }
    }

    public void Dispose()
    {
        if (_width > 0)
        {
            // Two more for the ^C that a terminal echoes.
            screen.Error.Write($"\r{new string(' ', _width + 2)}\r");
        }
    }
}
