namespace Beamformer.Precoding;

/// <summary>The algorithms, numbered as on the wire.</summary>
public enum PrecodingAlgorithm
{
    /// <summary>The fastest good answer for the problem.</summary>
    Default = 0,

    /// <summary>One ADMM loop on the optimal weighted-MMSE structure.</summary>
    MmseAdmm = 1,

    /// <summary>Closed-form regularised zero-forcing.</summary>
    Rzf = 2,

    /// <summary>Successive convex approximation of the weight problem, with ADMM inside.</summary>
    Asca = 3,

    /// <summary>Successive convex approximation of the weight problem, with the extragradient method inside.</summary>
    Esca = 4,

    /// <summary>The convex-concave procedure, with ADMM inside.</summary>
    CcpAdmm = 5,

    /// <summary>Two-phase consensus ADMM.</summary>
    ConsensusAdmm = 6,

    /// <summary>Feasible point pursuit on a cone solver.</summary>
    FppSca = 7,

    /// <summary>The single-group relaxation by ADMM, with successive elimination down to rank one.</summary>
    SdpAdmm = 8,

    /// <summary>The semidefinite relaxation with Gaussian randomisation.</summary>
    SdrRandomization = 9,

    /// <summary>Weighted MMSE for the rate objectives.</summary>
    Wmmse = 10,

    /// <summary>The global search for the rate objectives: successive incumbent transcending.</summary>
    Sit = 11,
}
