namespace Beamformer.Client;

internal static class StreamHeaders
{
    /// <summary>The response header of a stream that a server has admitted. Only such a stream can have been ended by one of its frames.</summary>
    public const string Accepted = "beamformer-accepted";
}
