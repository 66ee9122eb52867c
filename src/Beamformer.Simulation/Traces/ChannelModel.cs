namespace Beamformer.Simulation;

/// <summary>The propagation models that a trace can follow.</summary>
internal enum ChannelModel
{
    /// <summary>Independent entries of unit variance, and unit noise.</summary>
    Rayleigh,

    /// <summary>A linear array in an urban microcell, with powers in watts.</summary>
    Microcell,

    /// <summary>A geostationary satellite with one feed for each spot beam, with powers in watts and unit noise.</summary>
    Satellite,
}
