namespace Beamformer.Cli;

/// <summary>A named value in a file. Only the chosen one is loaded, so the others may be of any kind and size.</summary>
internal sealed record Variable(string Name, long[] Shape, bool IsNumeric, Func<NumberArray> Load)
{
    private const int MostListed = 20;

    public static Variable NotNumeric(string name) => new(name, [], IsNumeric: false, () => throw new InvalidDataException(
        $"the variable {Printable.Quote(name)} is not a full numeric array. Save the channel as a variable of its own, outside any struct or cell."));

    /// <summary>Loads the named variable, or else the only numeric one that is not a scalar.</summary>
    public static NumberArray Choose(List<Variable> all, string? name)
    {
        List<Variable> candidates = all.FindAll(variable => name is null ? variable.IsNumeric : variable.Name == name);
        if (candidates.Count > 1 && candidates.Exists(HasSeveralEntries))
        {
            candidates = candidates.FindAll(HasSeveralEntries);
        }

        return candidates switch
        {
            [Variable only] => only.Load() with { Remark = $"variable {Printable.Of(only.Name)}" },
            [] when name is not null => throw new InvalidDataException($"found no variable {Printable.Quote(name)}. The file has {List(all)}."),
            [] => throw new InvalidDataException($"found no full numeric array outside a struct or cell. The file has {List(all)}."),
            _ => throw new InvalidDataException($"found several arrays: {List(candidates)}. Choose one with --variable."),
        };
    }

    private static bool HasSeveralEntries(Variable variable) => variable.Shape.Any(length => length > 1) && !variable.Shape.Contains(0);

    private static string List(List<Variable> variables) => variables.Count == 0
        ? "no variables"
        : string.Join(", ", variables.Take(MostListed).Select(each => $"{each.Name} ({(each.IsNumeric ? NumberArray.Describe(each.Shape) : "not a numeric array")})"))
            + (variables.Count > MostListed ? $" and {variables.Count - MostListed} more" : "");
}
