using System.Net.Security;
using System.Security.Cryptography.X509Certificates;

namespace Beamformer.Client;

/// <summary>How a client checks servers, and proves itself to them. The caller keeps the certificates alive as long as the channel.</summary>
public sealed class ClientTls
{
    /// <summary>The only roots to trust, such as a private authority's. Null: those that the machine trusts.</summary>
    public X509Certificate2Collection? Authorities { get; init; }

    /// <summary>For mutual TLS: the client's certificate, with its private key.</summary>
    public X509Certificate2? Certificate { get; init; }

    /// <summary>The certificates between <see cref="Certificate"/> and its root, which are sent with it.</summary>
    public X509Certificate2Collection? Intermediates { get; init; }

    /// <summary>Reads PEM files, such as the <c>ca.crt</c>, <c>tls.crt</c> and <c>tls.key</c> of a Kubernetes secret.</summary>
    /// <param name="authorityPath">One or more roots. Null: those that the machine trusts.</param>
    /// <param name="certificatePath">For mutual TLS: the client's certificate, and then any intermediates.</param>
    /// <param name="keyPath">Its private key. Null: the key is in the certificate's file.</param>
    /// <exception cref="ArgumentException">A file holds no PEM certificate.</exception>
    public static ClientTls FromPemFiles(string? authorityPath, string? certificatePath = null, string? keyPath = null)
    {
        X509Certificate2Collection? authorities = authorityPath is null ? null : Read(authorityPath, nameof(authorityPath));
        if (certificatePath is null)
        {
            return new ClientTls { Authorities = authorities };
        }

        X509Certificate2Collection chain = Read(certificatePath, nameof(certificatePath));
        using X509Certificate2 paired = X509Certificate2.CreateFromPemFile(certificatePath, keyPath);
        return new ClientTls
        {
            Authorities = authorities,

            // Windows cannot use a key that was read from PEM until it has been through PKCS #12.
            Certificate = X509CertificateLoader.LoadPkcs12(paired.Export(X509ContentType.Pkcs12), null),
            Intermediates = [.. chain.Skip(1)],
        };
    }

    internal SslClientAuthenticationOptions ToSslOptions()
    {
        SslClientAuthenticationOptions options = new();
        if (Authorities is not null)
        {
            options.CertificateChainPolicy = new X509ChainPolicy { TrustMode = X509ChainTrustMode.CustomRootTrust, RevocationMode = X509RevocationMode.NoCheck };
            options.CertificateChainPolicy.CustomTrustStore.AddRange(Authorities);
        }

        options.ClientCertificateContext = Certificate is null ? null : SslStreamCertificateContext.Create(Certificate, Intermediates, offline: true);
        return options;
    }

    private static X509Certificate2Collection Read(string path, string parameter)
    {
        X509Certificate2Collection certificates = [];
        certificates.ImportFromPemFile(path);
        return certificates.Count > 0 ? certificates : throw new ArgumentException($"Found no certificate in '{path}'; expected one or more, in PEM form.", parameter);
    }
}
