using System.Diagnostics;

namespace Beamformer.Cli;

/// <summary>A count and a clock that rewrite themselves on a terminal, even during one long step, and are erased when the work ends.</summary>
internal sealed class ProgressLine : IDisposable
{
    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(250);

    private readonly Lock _gate = new();
    private readonly long _started = Stopwatch.GetTimestamp();
    private readonly TextWriter _terminal;
    private readonly Timer? _timer;
    private volatile int _done;
    private int _width;
    private bool _ended;

    public ProgressLine(Screen screen, string noun, int total)
    {
        _terminal = screen.Error;
        _timer = screen.ShowsProgress ? new Timer(_ => Show($"{noun} {_done:N0} of {total:N0}"), null, Interval, Interval) : null;
    }

    public void Report(int done) => _done = done;

    /// <summary>Writes a line of results, which may go to the same terminal.</summary>
    public void WriteAbove(TextWriter output, string line)
    {
        lock (_gate)
        {
            Erase();
            output.WriteLine(line);
        }
    }

    public void Dispose()
    {
        _timer?.Dispose();
        lock (_gate)
        {
            _ended = true;
            Erase();
        }
    }

    private void Erase()
    {
        // Two more for the ^C that a terminal echoes.
        _terminal.Write(_width > 0 ? $"\r{new string(' ', _width + 2)}\r" : "");
        _width = 0;
    }

    private void Show(string count)
    {
        lock (_gate)
        {
            if (!_ended)
            {
                string line = $"{count}, {Stopwatch.GetElapsedTime(_started).TotalSeconds:F0} s";
                _terminal.Write($"\r{line}");
                _width = line.Length;
            }
        }
    }
}
