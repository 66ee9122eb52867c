using System.CommandLine;
using Beamformer.Simulation;
using Grpc.Core;

namespace Beamformer.Cli;

internal sealed class SimulateCommand : Command
{
    private const int DefaultFrames = 1000;

    private readonly Screen _screen;
    private readonly ScenarioOptions _scenario = new();
    private readonly NumberOption<int> _frames = new("--frames", 1, 1_000_000, $"Frames to measure. [default: {DefaultFrames}]");
    private readonly NumberOption<int> _budget = BudgetOption.Create();
    private readonly PlotOption _plot = new("the latency distribution, and the gain over RZF frame by frame");
    private readonly ServerOptions _server = new();

    public SimulateCommand(Screen screen)
        : base("simulate", "Stream a fading channel to a server, and compare warm starts with cold starts and with regularised zero-forcing (RZF).")
    {
        _screen = screen;
        foreach (Option option in _scenario.All.Concat([_frames, _budget, _plot, .. _server.All]))
        {
            Add(option);
        }

        SetAction(RunAsync);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        Scenario scenario = _scenario.Read(parsed);
        (int frames, int budgetUs) = (parsed.GetValue(_frames) ?? DefaultFrames, parsed.GetValue(_budget) ?? 0);
        OutputFile? picture = _plot.Prepare(parsed);
        await using ServerConnection server = await _server.OpenAsync(parsed, warmUp: true, cancellation);
        await _screen.Output.WriteLineAsync($"""
            Scenario   {scenario.Name}: {ScenarioText.Shape(scenario.Trace)}
            Channel    {ScenarioText.Channel(scenario.Trace)}
            Objective  {ScenarioText.Objective(scenario)}{(budgetUs > 0 ? $", within {budgetUs:N0} us" : "")}
            Server     {server.Address}{(server.IsEmbedded ? ", in this process" : "")}
            Frames     {frames:N0} after {Comparison.WarmUpFrames(frames)} to warm up, each solved three ways, one at a time

            """);

        Comparison comparison;
        try
        {
            using ProgressLine progress = new(_screen, "Frame", frames);
            comparison = await Comparison.RunAsync(server.Client, scenario, frames, (uint)budgetUs, progress, cancellation);
        }
        catch (RpcException failure)
        {
            cancellation.ThrowIfCancellationRequested();
            throw server.Explain(failure);
        }

        new ComparisonReport(comparison, hasTargets: scenario.SinrTargetDb is not null, hasBudget: budgetUs > 0).Write(_screen.Output);
        picture?.Write(stream => stream.Write(ComparisonPicture.Draw(comparison, hasTargets: scenario.SinrTargetDb is not null)), cancellation);
        return (int)ExitCode.Success;
    }
}
