namespace Beamformer.Precoding;

/// <summary>How ASCA and ESCA find their first feasible point, numbered as on the wire.</summary>
public enum ScaInitializer
{
    /// <summary>ADMM for ASCA, and the extragradient method for ESCA.</summary>
    Default = 0,

    /// <summary>ADMM on the feasibility problem.</summary>
    Admm = 1,

    /// <summary>The extragradient method on the feasibility problem.</summary>
    Extragradient = 2,

    /// <summary>The semidefinite relaxation of the weight problem.</summary>
    Sdr = 3,
}
