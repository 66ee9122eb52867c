using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using System.Text.Json;
using MathNet.Numerics.LinearAlgebra;

namespace Beamformer.Benchmarks;

/// <summary>peers.py in a child process, which answers one JSON line with another and times only its own arithmetic.</summary>
internal sealed class PythonPeer : IDisposable
{
    private const string SystemPython = "/usr/bin/python3";

    private readonly Process _process;

    public PythonPeer()
    {
        string python = Environment.GetEnvironmentVariable("PYTHON") ?? (File.Exists(SystemPython) ? SystemPython : "python3");
        ProcessStartInfo start = new(python, [Path.Combine(AppContext.BaseDirectory, "Peers", "peers.py")]) { RedirectStandardInput = true, RedirectStandardOutput = true };

        // One core, as a solve has.
        start.Environment["OPENBLAS_NUM_THREADS"] = "1";
        _process = Process.Start(start)!;
        Console.WriteLine($"{ReadLine()}{Environment.NewLine}");
    }

    /// <summary>The parameter is RZF's regulariser, or SCA's linear SINR target.</summary>
    public (double Microseconds, int Iterations, Matrix<Complex> Weights) Solve(string method, PeerProblem problem, double parameter)
    {
        byte[] channel = MemoryMarshal.AsBytes<Complex>(problem.Channel.ToRowMajorArray()).ToArray();
        _process.StandardInput.WriteLine(JsonSerializer.Serialize(new { method, channel, beams = problem.Beams, parameter }));
        Answer answer = JsonSerializer.Deserialize<Answer>(ReadLine(), JsonSerializerOptions.Web)!;
        Complex[] weights = MemoryMarshal.Cast<byte, Complex>(answer.Weights.AsSpan()).ToArray();
        int antennas = problem.Channel.ColumnCount;
        return (answer.Microseconds, answer.Iterations, Matrix<Complex>.Build.DenseOfRowMajor(antennas, weights.Length / antennas, weights));
    }

    public void Dispose()
    {
        _process.StandardInput.Close();
        _process.WaitForExit();
        _process.Dispose();
    }

    private string ReadLine() =>
        _process.StandardOutput.ReadLine() ?? throw new IOException("The Python peer ended. It needs NumPy, and cvxopt for 'cone'; PYTHON names the interpreter.");

    private sealed record Answer(double Microseconds, int Iterations, byte[] Weights);
}
