using System.CommandLine;
using Beamformer.Reproduction;

const int MostDraws = 100_000;

Argument<string[]> names = new("experiment") { Description = "The experiments to run. None: all of them.", Arity = ArgumentArity.ZeroOrMore };
names.AcceptOnlyFromAmong([.. Experiments.All.Select(experiment => experiment.Name)]);
Option<int> draws = new("--draws") { Description = "Channel draws at each point.", DefaultValueFactory = _ => 5 };
Option<bool> paperDraws = new("--paper-draws") { Description = "As many draws as each paper took." };
Option<string> output = new("--out") { Description = "The folder for tables and plots.", DefaultValueFactory = _ => Path.Combine("artifacts", "reproduction") };

RootCommand command = new("Reruns the experiments of the papers that Beamformer implements.") { names, draws, paperDraws, output };
draws.Validators.Add(result =>
{
    if (result.Tokens is [{ Value: string text }] && !(int.TryParse(text, out int count) && count is >= 1 and <= MostDraws))
    {
        result.AddError($"--draws: found {text}, expected a whole number from 1 to {MostDraws}.");
    }
});
command.Validators.Add(result =>
{
    if (result.GetResult(draws) is { Implicit: false } && result.GetValue(paperDraws))
    {
        result.AddError("Give --draws or --paper-draws, not both.");
    }
});
command.SetAction(parsed =>
{
    string[] chosen = parsed.GetValue(names) ?? [];
    return ReproductionCommand.Run(
        [.. Experiments.All.Where(experiment => chosen.Length == 0 || chosen.Contains(experiment.Name))],
        parsed.GetValue(paperDraws) ? null : parsed.GetValue(draws),
        parsed.GetRequiredValue(output));
});
return command.Parse(args).Invoke();
