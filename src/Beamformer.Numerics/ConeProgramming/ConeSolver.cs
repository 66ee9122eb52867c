namespace Beamformer.Numerics;

/// <summary>
/// A dense primal-dual interior-point method: Mehrotra's predictor and corrector on the homogeneous self-dual embedding, which needs
/// no feasible start and ends in a solution or a certificate. The caller takes the steps, so it can stop after any of them.
/// The data should be of order 1. One thread uses a solver at a time, and a shape that it has seen allocates nothing.
/// </summary>
internal sealed class ConeSolver
{
    private const int MostSteps = 80;
    private const double StepShare = 0.99;

    private readonly ConeScaling _scaling = new();
    private readonly NewtonSystem _system;
    private readonly RealVector _x = new(), _s = new(), _z = new();
    private readonly RealVector _primalResidual = new(), _dualResidual = new();
    private readonly RealVector _scaledOffsets = new(), _scaledResidual = new(), _correction = new();
    private readonly RealVector _xPerTau = new(), _zPerTau = new();
    private readonly RealVector _xStep = new(), _sStep = new(), _zStep = new();
    private double _tau, _kappa, _tauStep, _kappaStep, _gapResidual, _tolerance, _offsetsNorm, _costNorm;

    public ConeSolver() => _system = new NewtonSystem(Program, _scaling);

    /// <summary>Build the program here, then call <see cref="Start"/>.</summary>
    public ConeProgram Program { get; } = new();

    public ConeStatus Status { get; private set; }

    public int Steps { get; private set; }

    /// <summary>The variables times <see cref="Scale"/>; or, when unbounded, the direction.</summary>
    public ReadOnlySpan<double> Point => _x.Span;

    /// <summary>One for each row, times <see cref="Scale"/>; or, when infeasible, the certificate.</summary>
    public ReadOnlySpan<double> Multipliers => _z.Span;

    /// <summary>The embedding's τ, which is positive, and tends to zero if there is no solution.</summary>
    public double Scale => _tau;

    /// <summary>The norm by which the point misses the cones, at most.</summary>
    public double Violation { get; private set; }

    public void Start(double tolerance = 1e-8)
    {
        foreach (RealVector vector in (ReadOnlySpan<RealVector>)[_x, _xPerTau, _xStep])
        {
            vector.Resize(Program.Variables).Clear();
        }

        foreach (RealVector vector in (ReadOnlySpan<RealVector>)[_s, _z, _scaledOffsets, _scaledResidual, _correction, _zPerTau, _sStep, _zStep])
        {
            vector.Resize(Program.Rows).Clear();
        }

        foreach (int head in Program.FirstRows[..^1])
        {
            _s[head] = _z[head] = 1;
        }

        _scaling.Shape(Program);
        (_tau, _kappa, Steps, _tolerance) = (1, 1, 0, tolerance);
        (_offsetsNorm, _costNorm) = (Math.Max(1, Sums.Norm(Program.Offsets)), Math.Max(1, Sums.Norm(Program.Cost)));
        Status = Assess();
    }

    public ConeStatus Step()
    {
        if (Status != ConeStatus.Running)
        {
            return Status;
        }

        if (++Steps > MostSteps || !_scaling.TryUpdate(_s.Span, _z.Span))
        {
            return Status = ConeStatus.Stalled;
        }

        double gap = (Sums.Dot(_s.Span, _z.Span) + (_tau * _kappa)) / (Program.Cones + 1);
        Prepare(gap);
        double centring = 1 - (1 / Math.Max(1, FindDirection(1, _scaling.Point, _tau * _kappa)));
        centring *= centring * centring;
        _scaling.Correct(_sStep.Span, _zStep.Span, centring * gap, _correction.Span);
        double steepness = FindDirection(1 - centring, _correction.Span, (_tau * _kappa) + (_tauStep * _kappaStep) - (centring * gap));
        if (!(steepness < 1e6))
        {
            return Status = ConeStatus.Stalled;
        }

        Move(StepShare / Math.Max(StepShare, steepness));
        return Status = Assess();
    }

    /// <summary>Factors the system, and finds how x and Wz change with τ, which both directions share.</summary>
    private void Prepare(double gap)
    {
        _system.Refinements = gap > 1e-4 ? 0 : gap > 1e-7 ? 1 : 2;
        _system.Factor();
        _scaling.Divide(Program.Offsets, _scaledOffsets.Span);
        _scaling.Divide(_primalResidual.Span, _scaledResidual.Span);
        Sums.Combine(-1, _scaledOffsets.Span, 0, _scaledOffsets.Span, _zPerTau.Span);
        _system.Solve(-1, Program.Cost, _zPerTau.Span, _xPerTau.Span);
    }

    /// <summary>
    /// The Newton step that removes a share of the residuals, with W⁻¹Δs + WΔz = −cones and τΔκ + κΔτ = −scalars.
    /// Leaves W⁻¹Δs and WΔz, and returns the reciprocal of the longest step that stays in the cones.
    /// </summary>
    private double FindDirection(double share, ReadOnlySpan<double> cones, double scalars)
    {
        Span<double> x = _xStep.Span, z = _zStep.Span;
        Sums.Combine(share, _scaledResidual.Span, -1, cones, z);
        _system.Solve(-share, _dualResidual.Span, z, x);
        _tauStep = ((scalars / _tau) - (share * _gapResidual) - Sums.Dot(Program.Cost, x) - Sums.Dot(_scaledOffsets.Span, z))
            / (Sums.Dot(Program.Cost, _xPerTau.Span) + Sums.Dot(_scaledOffsets.Span, _zPerTau.Span) - (_kappa / _tau));
        _kappaStep = -(scalars + (_kappa * _tauStep)) / _tau;
        Sums.AddScaled(x, _tauStep, _xPerTau.Span);
        Sums.AddScaled(z, _tauStep, _zPerTau.Span);
        Sums.Combine(-1, cones, -1, z, _sStep.Span);
        return Math.Max(Math.Max(_scaling.Steepness(_sStep.Span), _scaling.Steepness(z)), Math.Max(-_tauStep / _tau, -_kappaStep / _kappa));
    }

    private void Move(double length)
    {
        _scaling.Multiply(_sStep.Span, _sStep.Span);
        _scaling.Divide(_zStep.Span, _zStep.Span);
        Sums.AddScaled(_x.Span, length, _xStep.Span);
        Sums.AddScaled(_s.Span, length, _sStep.Span);
        Sums.AddScaled(_z.Span, length, _zStep.Span);
        (_tau, _kappa) = (_tau + (length * _tauStep), _kappa + (length * _kappaStep));
    }

    /// <summary>Sets the residuals s − Ax − bτ, cτ − Aᵀz and κ + cᵀx + bᵀz, and reads the status from them.</summary>
    private ConeStatus Assess()
    {
        Program.Multiply(_x, _primalResidual);
        Program.MultiplyTransposed(_z.Span, _dualResidual);
        Span<double> primal = _primalResidual.Span, dual = _dualResidual.Span;
        Sums.Combine(1, _s.Span, -1, primal, primal);
        double rayError = Sums.Norm(primal), certificateError = Sums.Norm(dual);
        Sums.AddScaled(primal, -_tau, Program.Offsets);
        Sums.Combine(_tau, Program.Cost, -1, dual, dual);
        double cost = Sums.Dot(Program.Cost, Point), floor = -Sums.Dot(Program.Offsets, Multipliers);
        (_gapResidual, Violation) = (_kappa + cost - floor, Sums.Norm(primal) / _tau);
        bool feasible = Violation <= _tolerance * _offsetsNorm && Sums.Norm(dual) <= _tolerance * _costNorm * _tau;
        return !double.IsFinite(_gapResidual + Violation) ? ConeStatus.Stalled
            : feasible && Sums.Dot(_s.Span, _z.Span) <= _tolerance * _tau * Math.Max(_tau, Math.Abs(cost)) ? ConeStatus.Optimal
            : certificateError * _offsetsNorm < _tolerance * floor ? ConeStatus.Infeasible
            : rayError * _costNorm < _tolerance * -cost ? ConeStatus.Unbounded
            : ConeStatus.Running;
    }
}
