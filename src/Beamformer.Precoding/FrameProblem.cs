namespace Beamformer.Precoding;

/// <summary>
/// One frame of one cell: its subbands' channels, or a prediction of them, and what they share. Lists mean what they
/// do in <see cref="PrecodingProblem"/>. The matrices' bytes must not change until the frame is solved.
/// </summary>
public readonly ref struct FrameProblem
{
    /// <summary>One users × antennas matrix for each subband, all of one shape. Empty with a prediction.</summary>
    public ReadOnlySpan<MatrixMemory> Channels { get; init; }

    /// <summary>What to optimise. A frame of soundings alone has none.</summary>
    public Objective Objective { get; init; }

    /// <inheritdoc cref="PrecodingProblem.UserIds"/>
    public ReadOnlySpan<ulong> UserIds { get; init; }

    /// <inheritdoc cref="PrecodingProblem.Groups"/>
    public ReadOnlySpan<uint> Groups { get; init; }

    /// <inheritdoc cref="PrecodingProblem.NoisePower"/>
    public ReadOnlySpan<double> NoisePower { get; init; }

    /// <inheritdoc cref="PrecodingProblem.TotalPower"/>
    public double TotalPower { get; init; }

    /// <inheritdoc cref="PrecodingProblem.AntennaPower"/>
    public ReadOnlySpan<double> AntennaPower { get; init; }

    /// <summary>The limits hold for the sum over all subbands, as an amplifier's do, and not for each alone.</summary>
    public bool AcrossSubbands { get; init; }

    /// <summary>Antennas × beams to start from, one for each subband, in place of the cell's state. Empty: none.</summary>
    public ReadOnlySpan<MatrixMemory> InitialWeights { get; init; }

    /// <summary>The channels' error or, with a prediction, only the outage.</summary>
    public ChannelUncertainty Uncertainty { get; init; }

    /// <summary>New measurements for the cell to keep. A frame that is refused adds none.</summary>
    public ReadOnlySpan<ChannelSounding> Soundings { get; init; }

    /// <summary>In place of <see cref="Channels"/>: the rows of <see cref="UserIds"/>, predicted from soundings.</summary>
    public ChannelPrediction Prediction { get; init; }

    /// <summary>Users whose soundings the cell drops, before it takes this frame's.</summary>
    public ReadOnlySpan<ulong> ForgetUserIds { get; init; }

    /// <summary>The frame changes the cell's soundings, and asks for no weights.</summary>
    internal bool IsSoundingsOnly =>
        ChangesSoundings && Objective.Kind == ObjectiveKind.None && Channels.IsEmpty && !Prediction.IsGiven;

    internal bool ChangesSoundings => !Soundings.IsEmpty || !ForgetUserIds.IsEmpty;

    internal bool UsesSoundings => ChangesSoundings || Prediction.IsGiven;

    /// <summary>The frame is one subband's plain problem, with nothing for any other stage to do.</summary>
    internal bool IsLoneSubband => Channels.Length == 1 && !UsesSoundings && !AcrossSubbands && InitialWeights.IsEmpty;

    /// <summary>One subband, as a problem of its own.</summary>
    internal PrecodingProblem With(MatrixView channel, MatrixView initialWeights = default) => new()
    {
        Channel = channel,
        Objective = Objective,
        UserIds = UserIds,
        Groups = Groups,
        NoisePower = NoisePower,
        TotalPower = TotalPower,
        AntennaPower = AntennaPower,
        InitialWeights = initialWeights,
        Uncertainty = Prediction.IsGiven ? default : Uncertainty,
    };
}
