namespace Beamformer.Precoding;

/// <summary>How a solve ended, numbered as on the wire. In every case the weights are finite and within the power limits.</summary>
public enum PrecodingStatus
{
    /// <summary>Nothing has been solved into this result yet.</summary>
    None = 0,

    /// <summary>Converged. Every SINR target holds to 0.01 dB, and every minimum rate to 0.001.</summary>
    Solved = 1,

    /// <summary>Stopped by a time or iteration limit; the targets hold as for <see cref="Solved"/>.</summary>
    StoppedEarly = 2,

    /// <summary>No precoder that meets the targets was found. The weights are the best effort.</summary>
    TargetsUnmet = 3,

    /// <summary>Proven: no precoder meets the targets. The weights are the best effort.</summary>
    Infeasible = 4,
}
