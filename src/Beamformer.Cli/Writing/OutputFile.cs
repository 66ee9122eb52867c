namespace Beamformer.Cli;

/// <summary>A file that the user asked for. It is checked before the work starts, and appears whole or not at all.</summary>
internal sealed class OutputFile
{
    private readonly string _option;

    private OutputFile(string option, string name) => (_option, Name) = (option, name);

    public string Name { get; }

    public string Extension => Path.GetExtension(Name).ToLowerInvariant();

    public static OutputFile? Prepare(string option, string? name, params string[] extensions)
    {
        if (name is null)
        {
            return null;
        }

        OutputFile file = new(option, name);
        if (!extensions.Contains(file.Extension) || Directory.Exists(name))
        {
            throw ToolException.BadInput($"{option}: found '{name}'; expected a file whose name ends with {string.Join(" or ", extensions)}.");
        }

        file.WithDraft(draft => File.Create(draft).Dispose());
        return file;
    }

    /// <summary>Whether writing this would replace that file, under either's name or through a link to it.</summary>
    public bool Replaces(string other) =>
        File.Exists(Name) && File.Exists(other) && Resolve(Name).Equals(Resolve(other), OperatingSystem.IsLinux() ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase);

    public void Write(Action<Stream> write, CancellationToken cancellation) => WithDraft(draft =>
    {
        using (FileStream stream = File.Create(draft))
        {
            write(stream);
        }

        cancellation.ThrowIfCancellationRequested();
        File.Move(draft, Resolve(Name), overwrite: true);
    });

    private static string Resolve(string name) => (File.Exists(name) ? File.ResolveLinkTarget(Path.GetFullPath(name), returnFinalTarget: true)?.FullName : null) ?? Path.GetFullPath(name);

    /// <summary>The draft lies beside the file, so that renaming it is one step.</summary>
    private void WithDraft(Action<string> use)
    {
        string? draft = null;
        try
        {
            draft = Path.Combine(Path.GetDirectoryName(Resolve(Name)) ?? "", $".beamformer-{Path.GetRandomFileName()}");
            use(draft);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            string cause = failure is DirectoryNotFoundException ? "its folder does not exist." : failure.Message.Replace(draft ?? Name, Name, StringComparison.Ordinal);
            throw ToolException.BadInput($"{_option}: cannot write '{Name}': {cause}");
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }
}
