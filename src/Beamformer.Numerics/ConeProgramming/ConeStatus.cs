namespace Beamformer.Numerics;

/// <summary>Where a <see cref="ConeSolver"/> stands.</summary>
internal enum ConeStatus
{
    /// <summary>Another step is needed.</summary>
    Running,

    /// <summary>The point and the multipliers are feasible, and their objectives agree, to the tolerance.</summary>
    Optimal,

    /// <summary>The multipliers z are in the cones with Aᵀz ≈ 0 and bᵀz &lt; 0, so no point is feasible.</summary>
    Infeasible,

    /// <summary>The point is a direction with Ax in the cones and cᵀx &lt; 0, so the cost of a feasible program has no floor.</summary>
    Unbounded,

    /// <summary>Rounding or the step limit ended the solve. The last iterate is kept, and proves nothing by itself.</summary>
    Stalled,
}
