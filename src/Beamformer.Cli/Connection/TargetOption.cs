using System.CommandLine;

namespace Beamformer.Cli;

/// <summary>The address of a running server.</summary>
internal sealed class TargetOption : Option<Uri?>
{
    private const int DefaultPort = 50051;

    public TargetOption()
        : base("--target")
    {
        Description = "A running server, as host:port or an http(s) URL, in place of the embedded one.";
        HelpName = "address";
        CustomParser = result =>
        {
            string text = result.Tokens[0].Value;
            Uri? address = Parse(text);
            if (address is null)
            {
                result.AddError($"--target: found '{text}'; expected host:port, such as 127.0.0.1:{DefaultPort}, or an http(s) URL with no path.");
            }

            return address;
        };
    }

    public static Uri? Parse(string text)
    {
        bool bare = !text.Contains("://", StringComparison.Ordinal);

        // Uri would take a lone port number for an IPv4 address.
        if (text.All(char.IsAsciiDigit)
            || !Uri.TryCreate(bare ? $"http://{text}" : text, UriKind.Absolute, out Uri? address)
            || address is not { Scheme: "http" or "https", PathAndQuery: "/", UserInfo: "", Fragment: "" })
        {
            return null;
        }

        bool hasPort = text.LastIndexOf(':') > text.LastIndexOf(']');
        return bare && !hasPort ? new UriBuilder(address) { Port = DefaultPort }.Uri : address;
    }
}
