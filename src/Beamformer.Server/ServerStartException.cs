namespace Beamformer.Server;

/// <summary>The server could not start: a setting is wrong, or an address cannot be bound. The message is one line, fit to show.</summary>
public sealed class ServerStartException : Exception
{
    internal ServerStartException(string message, Exception? cause = null)
        : base(message.ReplaceLineEndings(" "), cause)
    {
    }
}
