using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Beamformer.V1;
using Grpc.Core;
using Grpc.Net.Client;
using k8s;
using k8s.Models;

namespace Beamformer.Deployment.Tests;

public sealed partial class MonitoringTests
{
    [Needs("kubectl", "promtool")]
    public async Task EveryAlertFiresWhenItShouldAndOnlyThen()
    {
        string rules = RulesOf(await Manifests.OfAsync(Manifests.Monitoring));
        string cases = await File.ReadAllTextAsync(Repository.PathOf("tests/Beamformer.Deployment.Tests/Monitoring/alert-cases.yaml"));
        Assert.Equal(AlertsIn(rules), AlertsIn(cases));

        using ScratchFolder scratch = new();
        await ChildProcess.RunAsync(["promtool", "check", "rules", "--lint-fatal", scratch.Write("rules.yaml", rules)]);
        await ChildProcess.RunAsync(["promtool", "test", "rules", scratch.Write("cases.yaml", cases)]);
    }

    [Needs("kubectl", "prometheus")]
    public async Task EveryQueryFindsSeriesInARealScrape()
    {
        Manifests monitoring = await Manifests.OfAsync(Manifests.Monitoring);
        using RunningServer server = await RunningServer.OnLoopbackAsync();
        using Prometheus prometheus = new(server.MetricsTarget, monitoring.One<ServiceMonitor>().Spec.Endpoints.Single().Path);
        await SendEveryOutcomeAsync(server);

        // A rate needs two samples.
        using CancellationTokenSource patience = new(ChildProcess.Patience);
        while (!await prometheus.HasSeriesAsync("rate(beamformer_refusals_total[1m])"))
        {
            await Task.Delay(200, patience.Token);
        }

        string[] selectors = [.. Selector().Matches(RulesOf(monitoring)).Select(match => match.Value)];
        string[] panels = [.. QueriesOf(monitoring.One<V1ConfigMap>().Data["dashboard.json"])];
        Assert.NotEmpty(selectors);
        Assert.NotEmpty(panels);
        await Assert.AllAsync(selectors.Concat(panels), async query => Assert.True(await prometheus.HasSeriesAsync(query), query));
        Assert.False(await prometheus.HasSeriesAsync("beamformer_frames_total{status=\"misspelt\"}"));
    }

    private static string RulesOf(Manifests monitoring) => KubernetesYaml.Serialize(monitoring.One<PrometheusRule>().Spec);

    private static SortedSet<string> AlertsIn(string yaml) => [.. AlertName().Matches(yaml).Select(match => match.Groups[1].Value)];

    private static IEnumerable<string> QueriesOf(string dashboard) => JsonNode.Parse(dashboard)!["panels"]!.AsArray()
        .SelectMany(panel => panel!["targets"]!.AsArray())
        .Select(target => ((string)target!["expr"]!).Replace("$__rate_interval", "1m", StringComparison.Ordinal).Replace("$namespace", Prometheus.Namespace, StringComparison.Ordinal));

    // Solved, short of power, and refused.
    private static async Task SendEveryOutcomeAsync(RunningServer server)
    {
        using GrpcChannel channel = server.Connect();
        PrecodingService.PrecodingServiceClient client = new(channel);
        await client.SolveAsync(OneUser.Frame());
        await client.SolveAsync(OneUser.Frame(powerLimit: OneUser.LeastPower / 10));
        await Assert.ThrowsAsync<RpcException>(() => client.SolveAsync(new Frame()).ResponseAsync);
    }

    [GeneratedRegex(@"\b(beamformer_\w+|dotnet_\w+|up\b)(\{[^}]*\})?")]
    private static partial Regex Selector();

    [GeneratedRegex(@"alert(?:name)?: ""?(\w+)")]
    private static partial Regex AlertName();
}
