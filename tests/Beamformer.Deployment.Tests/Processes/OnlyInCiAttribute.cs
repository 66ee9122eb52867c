namespace Beamformer.Deployment.Tests;

[AttributeUsage(AttributeTargets.Method)]
internal sealed class OnlyInCiAttribute : FactAttribute
{
    public OnlyInCiAttribute() => Skip = Installed.IsCi ? null : "Slow; set CI=true to run it.";
}
