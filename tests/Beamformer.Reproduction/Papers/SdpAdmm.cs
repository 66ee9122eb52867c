using Beamformer.Precoding;
using Beamformer.Simulation;

namespace Beamformer.Reproduction;

/// <summary>Figures 2 and 3 and table II: one group all over an urban microcell.</summary>
internal static class SdpAdmm
{
    public static Experiment Experiment { get; } = new(
        "sdp-admm",
        "Zaher and Björnson: Low-Complexity SDP-ADMM for Physical-Layer Multicasting in Massive MIMO Systems",
        PaperDraws: 2000,
        "The gap is in SNR. The paper says that it almost reaches the bound with 15 users, and gives no figure for 30.",
        [
            new Sweep
            {
                Name = "fair-users",
                Title = "Max-min, 36 antennas, one group, 40 W",
                Axis = "Users",
                Points = [15, 30],
                Measure = new Measure("Least rate (bit/s/Hz)", snr => Math.Log2(1 + snr), GreaterIsBetter: true),
                Draw = (users, seed) => new Instance(
                    new TraceSettings { Model = ChannelModel.Microcell, SectorDegrees = 360, Antennas = 36, Users = (int)users, Groups = 1, Seed = seed },
                    Instance.MaxMin,
                    totalPower: 40),
                Contenders = [new("SDP-ADMM", new() { Algorithm = PrecodingAlgorithm.SdpAdmm }) { PaperSeconds = [0.6, 2.1] }],
                PlotsDistribution = true,
            },
        ]);
}
