using System.Collections.Concurrent;
using k8s;

namespace Beamformer.Deployment.Tests;

/// <summary>A kustomization, rendered by kubectl and parsed strictly: an unknown kind or field, or a repeated key, is an error.</summary>
internal sealed class Manifests(string yaml)
{
    public const string Pool = "k8s";
    public const string Sidecar = "k8s/sidecar";
    public const string Monitoring = "k8s/monitoring";

    private static readonly ConcurrentDictionary<string, Task<Manifests>> Rendered = new();

    private static readonly Dictionary<string, Type> OperatorKinds = new()
    {
        ["monitoring.coreos.com/v1/ServiceMonitor"] = typeof(ServiceMonitor),
        ["monitoring.coreos.com/v1/PrometheusRule"] = typeof(PrometheusRule),
    };

    private readonly List<object> _objects = KubernetesYaml.LoadAllFromString(yaml, OperatorKinds, strict: true);

    public string Yaml => yaml;

    public static Task<Manifests> OfAsync(string folder) => Rendered.GetOrAdd(folder, RenderAsync);

    public T One<T>() => _objects.OfType<T>().Single();

    private static async Task<Manifests> RenderAsync(string folder)
    {
        // Some builds of kubectl ask a cluster for its version first. With a context that does not exist, they reach none.
        using ScratchFolder scratch = new();
        string noCluster = scratch.Write("config", "{apiVersion: v1, kind: Config, current-context: none}");
        return new Manifests(await ChildProcess.RunAsync(["kubectl", "kustomize", folder], new() { ["KUBECONFIG"] = noCluster }));
    }
}
