namespace Beamformer.Client;

internal static class CellIds
{
    /// <summary>In UTF-8. The server refuses more.</summary>
    public const int MaxBytes = 256;
}
