namespace Beamformer.Benchmarks;

internal enum ServerKind
{
    Beamformer,
    Echo,
}
