using k8s;
using k8s.Models;

namespace Beamformer.Deployment.Tests;

// The fields of the Prometheus Operator's resources that the manifests use. The Kubernetes client has no types for them.
internal abstract class OperatorResource<TSpec> : KubernetesObject
{
    public required V1ObjectMeta Metadata { get; init; }

    public required TSpec Spec { get; init; }
}

internal sealed class ServiceMonitor : OperatorResource<ServiceMonitorSpec>;

internal sealed class ServiceMonitorSpec
{
    public required string JobLabel { get; init; }

    public required V1LabelSelector Selector { get; init; }

    public required List<ScrapeEndpoint> Endpoints { get; init; }
}

internal sealed class ScrapeEndpoint
{
    public required string Port { get; init; }

    public required string Path { get; init; }

    public required string Interval { get; init; }
}

/// <summary>Its spec is a Prometheus rule file, which promtool checks.</summary>
internal sealed class PrometheusRule : OperatorResource<Dictionary<string, object>>;
