using System.Text.Json;

namespace Beamformer.Deployment.Tests;

/// <summary>The repository's Dockerfile, which keeps each instruction on one line and needs no shell quoting.</summary>
internal static class Dockerfile
{
    private static readonly string[] Lines = File.ReadAllLines(Repository.PathOf("Dockerfile"));

    public static string[] EntryPoint => JsonSerializer.Deserialize<string[]>(string.Join(' ', Arguments("ENTRYPOINT").Single()))!;

    public static Dictionary<string, string> Settings => Arguments("ENV").Select(words => words.Single().Split('=', 2)).ToDictionary(pair => pair[0], pair => pair[1]);

    public static IEnumerable<string[]> Arguments(string instruction) => Lines.Select(line => line.Split(' ')).Where(words => words[0] == instruction).Select(words => words[1..]);

    public static int PortOf(string url) => new Uri(url.Replace("*", "localhost", StringComparison.Ordinal)).Port;
}
