using System.CommandLine;
using System.Security.Cryptography;
using Beamformer.Client;

namespace Beamformer.Cli;

/// <summary>The certificates for an https target.</summary>
internal sealed class TlsOptions
{
    private readonly Option<string> _authority = new("--ca") { Description = "PEM roots to trust for an https --target. [default: the machine's]", HelpName = "file" };
    private readonly Option<string> _certificate = new("--cert") { Description = "The PEM client certificate, for mutual TLS.", HelpName = "file" };
    private readonly Option<string> _key = new("--key") { Description = "Its private key, if that has its own file.", HelpName = "file" };

    public IEnumerable<Option> All => [_authority, _certificate, _key];

    public ClientTls? Read(ParseResult parsed, Uri? target)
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
            string given = string.Join(", ", All.Cast<Option<string>>().Where(option => parsed.GetValue(option) is not null).Select(option => $"{option.Name} '{parsed.GetValue(option)}'"));
            throw ToolException.BadInput($"{given}: {error.Message.ReplaceLineEndings(" ")}");
        }
    }
}
