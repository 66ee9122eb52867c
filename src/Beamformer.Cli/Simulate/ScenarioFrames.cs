using Beamformer.Client;
using Beamformer.Simulation;
using Beamformer.V1;

namespace Beamformer.Cli;

internal static class ScenarioFrames
{
    /// <summary>The scenario's endless trace as wire frames, each drawn when it is asked for.</summary>
    public static IEnumerable<Frame> Frames(this Scenario scenario)
    {
        ChannelTrace trace = new(scenario.Trace);
        for (ulong id = 0; ; id++)
        {
            ChannelFrame channel = trace.Next();
            Frame frame = new()
            {
                FrameId = id,
                Channels = { channel.Subbands.Select(entries => MatrixPacking.Pack(channel.Users, channel.Antennas, entries)) },
                UserIds = { channel.UserIds },
                Groups = { channel.Groups },
                NoisePower = { channel.NoisePower },
                Power = new PowerLimits { Total = scenario.TotalPower },
            };
            if (scenario.AntennaPower > 0)
            {
                frame.Power.PerAntenna.Add(scenario.AntennaPower);
            }

            if (scenario.SinrTargetDb is double target)
            {
                frame.MinPower = new MinPower { SinrTargetsDb = { target } };
            }
            else
            {
                frame.MaxMinFair = new MaxMinFair();
            }

            yield return frame;
        }
    }
}
