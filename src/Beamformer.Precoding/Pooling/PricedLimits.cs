using Beamformer.Precoding.Preparation;
using Beamformer.Precoding.Steps;

namespace Beamformer.Precoding.Pooling;

/// <summary>
/// One price for each antenna's power, shared by all subbands. Given the prices the limits fold into one, on priced power,
/// and each subband is a total-power problem on a channel scaled by price^(−1/2). The base price is 1.
/// </summary>
internal sealed class PricedLimits
{
    /// <summary>Prices further apart than this would cost the scaled channel its precision.</summary>
    private const double GreatestPrice = 1e6;

    /// <summary>With many more antennas than users, an antenna's power goes as its price to the −2.</summary>
    private const double FirstStep = 0.5;

    /// <summary>With few, it hardly responds, and the step that the last two rounds suggest is longer.</summary>
    private const double LongestStep = 4;

    private const double ShortestStep = 0.25;

    /// <summary>No price moves by more than e to this power in a round.</summary>
    private const double LongestMove = 1;

    private readonly StoredList<double> _limits = new();
    private readonly StoredList<double> _prices = new();
    private readonly StoredList<double> _gains = new();
    private readonly StoredList<double> _lastMoves = new();
    private readonly StoredList<double> _lastExcess = new();
    private double _step;

    /// <summary>Empty with no antenna limits.</summary>
    public ReadOnlySpan<double> Limits => _limits.Span;

    /// <summary>The most power that the limits allow in all.</summary>
    public double Total { get; private set; }

    public ReadOnlySpan<double> Prices => _prices.Span;

    /// <summary>What each antenna's channel is scaled by; 0 for one that is off. Empty with no antenna limits.</summary>
    public ReadOnlySpan<double> Gains => _gains.Span;

    /// <summary>The most priced power that the limits allow.</summary>
    public double Budget { get; private set; }

    /// <summary>Starts from the given prices, or from the base price if they are not one for each antenna.</summary>
    public void Start(in PrecodingProblem problem, ReadOnlySpan<double> prices)
    {
        int antennas = problem.AntennaPower.IsEmpty ? 0 : problem.Channel.Columns;
        Span<double> limits = _limits.Resize(antennas);
        Span<double> own = _prices.Resize(antennas);
        double sum = antennas == 0 ? double.PositiveInfinity : 0;
        for (int antenna = 0; antenna < antennas; antenna++)
        {
            sum += limits[antenna] = NormalizedProblem.Each(problem.AntennaPower, antenna, 0);
            own[antenna] = prices.Length == antennas ? prices[antenna] : 1;
        }

        Total = problem.TotalPower > 0 ? Math.Min(problem.TotalPower, sum) : sum;
        _lastMoves.Resize(antennas).Clear();
        _lastExcess.Resize(antennas).Clear();
        _step = FirstStep;
        Derive();
    }

    /// <summary>The share of the tightest limit that these antenna powers use.</summary>
    public double Load(ReadOnlySpan<double> powers)
    {
        double totalShare = Total > 0 ? Sum(powers) / Total : 0;
        return Limits.IsEmpty ? totalShare : PowerLoad.Tightest(powers, Limits, totalShare).Share;
    }

    /// <summary>The priced power that is held back from antennas which have room for it.</summary>
    public double Slack(ReadOnlySpan<double> powers)
    {
        double slack = 0;
        for (int antenna = 0; antenna < Limits.Length; antenna++)
        {
            slack += (Prices[antenna] - 1) * Math.Max(0, Limits[antenna] - powers[antenna]);
        }

        return slack;
    }

    /// <summary>Raises the prices of antennas over their limits, and lowers the others'.</summary>
    /// <param name="powers">Each antenna's, over all subbands.</param>
    /// <param name="aim">The share of its limit that a priced antenna should use.</param>
    /// <param name="baseIsFixed">The base price is the objective's own, and not that of the total limit.</param>
    public void Move(ReadOnlySpan<double> powers, double aim, bool baseIsFixed)
    {
        double baseExcess = baseIsFixed ? 0 : Excess(Sum(powers), Total);
        ChooseStep(powers, aim, baseExcess);
        Span<double> prices = _prices.Span;
        double least = GreatestPrice;
        for (int antenna = 0; antenna < prices.Length; antenna++)
        {
            double before = prices[antenna];
            double move = Math.Clamp(_step * _lastExcess.Span[antenna], -LongestMove, LongestMove);
            prices[antenna] = Limits[antenna] > 0 ? before * Math.Exp(move) : 1;
            least = Limits[antenna] > 0 ? Math.Min(least, prices[antenna]) : least;
            _lastMoves.Span[antenna] = Math.Log(Math.Clamp(prices[antenna], 1, GreatestPrice) / before);
        }

        // Where no total limit binds, only the prices' ratios matter, and the least can stand as the base.
        bool isRelative = !baseIsFixed && Total >= Sum(Limits);
        foreach (ref double price in prices)
        {
            price = Math.Clamp(isRelative ? price / Math.Max(least, 1 / GreatestPrice) : price, 1, GreatestPrice);
        }

        Derive();
    }

    public static double Sum(ReadOnlySpan<double> values)
    {
        double sum = 0;
        foreach (double value in values)
        {
            sum += value;
        }

        return sum;
    }

    /// <summary>The logarithm of a limit's load, kept finite for a silent antenna.</summary>
    private static double Excess(double power, double limit) => limit > 0 ? Math.Max(Math.Log(power / limit), -2 * LongestMove) : 0;

    /// <summary>Barzilai and Borwein's step: the last moves, over how far the loads responded to them.</summary>
    private void ChooseStep(ReadOnlySpan<double> powers, double aim, double baseExcess)
    {
        (double agreement, double response) = (0, 0);
        for (int antenna = 0; antenna < Limits.Length; antenna++)
        {
            double excess = Excess(powers[antenna], aim * Limits[antenna]) - baseExcess;
            double move = _lastMoves.Span[antenna];
            double fall = move == 0 ? 0 : _lastExcess.Span[antenna] - excess;
            agreement += move * fall;
            response += fall * fall;
            _lastExcess.Span[antenna] = excess;
        }

        if (agreement > 0 && response > 0)
        {
            _step = Math.Clamp(agreement / response, ShortestStep, LongestStep);
        }
    }

    private void Derive()
    {
        Span<double> gains = _gains.Resize(Limits.Length);
        Budget = Total;
        for (int antenna = 0; antenna < gains.Length; antenna++)
        {
            gains[antenna] = Limits[antenna] > 0 ? 1 / Math.Sqrt(Prices[antenna]) : 0;
            Budget += (Prices[antenna] - 1) * Limits[antenna];
        }
    }
}
