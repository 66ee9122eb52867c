using System.Text.Json.Nodes;

namespace Beamformer.Deployment.Tests;

/// <summary>A real Prometheus on loopback, which scrapes one server and labels it as the operator would.</summary>
internal sealed class Prometheus : IDisposable
{
    public const string Job = "beamformer";
    public const string Namespace = "radio";

    private readonly ScratchFolder _folder = new();
    private readonly HttpClient _http = new(new SocketsHttpHandler { UseProxy = false });
    private readonly ChildProcess _process;

    public Prometheus(string target, string path)
    {
        string configuration = _folder.Write("prometheus.yaml", $$"""
            scrape_configs:
              - job_name: {{Job}}
                metrics_path: {{path}}
                scrape_interval: 1s
                static_configs:
                  - targets: ["{{target}}"]
                    labels: {namespace: {{Namespace}}, pod: beamformer-0}
            """);
        _process = new(["prometheus", $"--config.file={configuration}", $"--storage.tsdb.path={_folder.PathOf("data")}", "--web.listen-address=127.0.0.1:0"]);
    }

    public async Task<bool> HasSeriesAsync(string query)
    {
        string address = (await _process.WaitForLogAsync(@"Listening on.*address=(127\.0\.0\.1:\d+)"))[1].Value;
        await _process.WaitForLogAsync("ready to receive web requests");
        string answer = await _http.GetStringAsync(new Uri($"http://{address}/api/v1/query?query={Uri.EscapeDataString(query)}"));
        return JsonNode.Parse(answer)!["data"]!["result"]!.AsArray().Count > 0;
    }

    public void Dispose()
    {
        _http.Dispose();
        _process.Dispose();
        _folder.Dispose();
    }
}
