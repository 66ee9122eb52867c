using Beamformer.V1;

namespace Beamformer.Deployment.Tests;

/// <summary>0 dB to one user from two antennas of unit gain.</summary>
internal static class OneUser
{
    public const double LeastPower = 0.5;

    public static Frame Frame(double powerLimit = 1) => new()
    {
        Channels = { new ComplexMatrix { Rows = 1, Columns = 2, Values = { 1, 0, 0, 1 } } },
        MinPower = new MinPower { SinrTargetsDb = { 0 } },
        Power = new PowerLimits { Total = powerLimit },
    };
}
