namespace Beamformer.Simulation;

/// <summary>A cell's surroundings, into which users arrive.</summary>
internal interface IPropagation
{
    double NoisePower { get; }

    /// <summary>Places a new user, whom the beam with this index will serve.</summary>
    ILink Admit(int beam);
}
