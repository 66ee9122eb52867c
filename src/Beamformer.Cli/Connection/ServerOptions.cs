using System.CommandLine;
using System.Security.Cryptography;
using Beamformer.Client;

namespace Beamformer.Cli;

/// <summary>Which server to use, and the certificates for an https one.</summary>
internal sealed class ServerOptions
{
    private readonly TargetOption _target = new();
    private readonly Option<string> _authority = new("--ca") { Description = "PEM roots to trust for an https --target. [default: the machine's]", HelpName = "file" };
    private readonly Option<string> _certificate = new("--cert") { Description = "The PEM client certificate, for mutual TLS.", HelpName = "file" };
    private readonly Option<string> _key = new("--key") { Description = "Its private key, if that has its own file.", HelpName = "file" };

    public IEnumerable<Option> All => [_target, _authority, _certificate, _key];

    public Task<ServerConnection> OpenAsync(ParseResult parsed, bool warmUp, CancellationToken cancellation)
    {
        Uri? target = parsed.GetValue(_target);
        return ServerConnection.OpenAsync(target, ReadTls(parsed, target), warmUp, cancellation);
    }

    private ClientTls? ReadTls(ParseResult parsed, Uri? target)
    {
        (string? authority, string? certificate, string? key) = (parsed.GetValue(_authority), parsed.GetValue(_certificate), parsed.GetValue(_key));
        if ((authority ?? certificate ?? key) is null)
        {
            return null;
        }

        if (target?.Scheme != Uri.UriSchemeHttps)
        {
            throw ToolException.BadInput("--ca, --cert and --key need a --target that starts with https://.");
        }

        if (key is not null && certificate is null)
        {
            throw ToolException.BadInput("--key needs --cert.");
        }

        try
        {
            return ClientTls.FromPemFiles(authority, certificate, key);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException or CryptographicException)
        {
            string given = string.Join(", ", All.OfType<Option<string>>().Where(option => parsed.GetValue(option) is not null).Select(option => $"{option.Name} '{parsed.GetValue(option)}'"));
            throw ToolException.BadInput($"{given}: {error.Message.ReplaceLineEndings(" ")}");
        }
    }
}
