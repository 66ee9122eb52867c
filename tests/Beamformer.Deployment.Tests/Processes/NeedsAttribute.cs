namespace Beamformer.Deployment.Tests;

/// <summary>A test that needs other programs. It is skipped where one is missing, except in CI, where it then fails.</summary>
[AttributeUsage(AttributeTargets.Method)]
internal sealed class NeedsAttribute : FactAttribute
{
    public NeedsAttribute(params string[] programs)
    {
        Programs = programs;
        if (!Installed.IsCi && programs.FirstOrDefault(program => !Installed.Has(program)) is string missing)
        {
            Skip = $"Needs {missing}; .ci/install installs it.";
        }
    }

    public string[] Programs { get; }
}
