namespace Beamformer.Cli;

/// <summary>Where a command writes. Results go to the output; errors and progress do not.</summary>
internal sealed record Screen(TextWriter Output, TextWriter Error, bool ShowsProgress);
