using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text.RegularExpressions;

namespace Beamformer.Deployment.Tests;

/// <summary>A program whose output is kept, whose every wait is bounded, and which is killed on disposal.</summary>
internal sealed class ChildProcess : IDisposable
{
    public static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly ConcurrentQueue<string> _output = new();
    private readonly ConcurrentQueue<string> _errors = new();
    private readonly Process _process;

    public ChildProcess(string[] command, Dictionary<string, string>? environment = null, string? folder = null)
    {
        ProcessStartInfo start = new(command[0], command[1..]) { RedirectStandardOutput = true, RedirectStandardError = true, WorkingDirectory = folder ?? Repository.Root };
        foreach ((string name, string value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        _process = Process.Start(start)!;
        _process.OutputDataReceived += (_, line) => _output.Enqueue(line.Data ?? "");
        _process.ErrorDataReceived += (_, line) => _errors.Enqueue(line.Data ?? "");
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public string Output => string.Join('\n', _output);

    /// <summary>Standard output, then standard error.</summary>
    public string Log => string.Join('\n', _output.Concat(_errors));

    /// <summary>Runs a program that must succeed, and gives its standard output.</summary>
    public static async Task<string> RunAsync(string[] command, Dictionary<string, string>? environment = null, string? folder = null)
    {
        using ChildProcess child = new(command, environment, folder);
        int code = await child.ExitAsync();
        Assert.True(code == 0, $"{string.Join(' ', command)} exited with {code}:\n{child.Log}");
        return child.Output;
    }

    public async Task<int> ExitAsync()
    {
        await _process.WaitForExitAsync().WaitAsync(Patience);
        return _process.ExitCode;
    }

    public async Task<GroupCollection> WaitForLogAsync(string pattern)
    {
        Stopwatch waited = Stopwatch.StartNew();
        while (!Regex.IsMatch(Log, pattern))
        {
            await Task.Delay(50);
            Assert.True(!_process.HasExited && waited.Elapsed < Patience, $"No line matched {pattern}:\n{Log}");
        }

        return Regex.Match(Log, pattern).Groups;
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit();
        _process.Dispose();
    }
}
