namespace Beamformer.Precoding;

/// <summary>How ASCA and ESCA turn min-power solutions into a max-min one, numbered as on the wire.</summary>
public enum ScaFairness
{
    /// <summary>Scaling.</summary>
    Default = 0,

    /// <summary>One min-power solution, scaled to the power limit.</summary>
    Scaling = 1,

    /// <summary>Bisection on the common target.</summary>
    Bisection = 2,
}
