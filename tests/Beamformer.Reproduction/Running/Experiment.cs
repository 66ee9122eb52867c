namespace Beamformer.Reproduction;

/// <summary>One paper's numerical section.</summary>
/// <param name="Name">On the command line and in file names.</param>
/// <param name="Citation">The authors and the title.</param>
/// <param name="PaperDraws">The channel draws that the paper averages at each point.</param>
/// <param name="Note">What a reader must know to compare our figures with the paper's.</param>
/// <param name="Sweeps">One for each of the paper's figures.</param>
internal sealed record Experiment(string Name, string Citation, int PaperDraws, string Note, Sweep[] Sweeps)
{
    public string PlotName(Sweep sweep) => $"{Name}-{sweep.Name}.png";
}
