using AeWeak.Engine.Expressions;
using AeWeak.Engine.FiniteDifferences.Refinement;
using AeWeak.Engine.FiniteDifferences.Solvers.FreeBoundary;
using AeWeak.Engine.Products.Contracts;
using AeWeak.Engine.Products.Patterns;
using AeWeak.Engine.Valuations;

namespace AeWeak.Engine.FiniteDifferences;

/// <summary>What finer and finer meshes have shown of one American's price and Greeks.</summary>
internal sealed class AmericanEstimate
{
    /// <summary>Refining goes on until the price's estimate is this share of its tolerance, so that a slightly low one is no miss.</summary>
    private const double Margin = 0.7;

    /// <summary>The exercise boundary may lie off its reading by so many times its last move, and by so much of a cell.</summary>
    private const double BoundaryMoves = 1.5, BoundaryCells = 0.1;

    /// <summary>Of a derivative's error estimate, where its noise is larger than usual.</summary>
    private const double NoisierFactor = 3;

    /// <summary>Of the expiry. A dividend sooner than this leaves a kink that is still sharp today, and makes rho noisier.</summary>
    private const double SoonShare = 0.02;

    /// <summary>Curves make Greeks noisier over more years than this, since a step spans many nodes, and under a carry of more deviations.</summary>
    private const double LongOnCurves = 3, StrongCarry = 2;

    /// <summary>Of the estimates for theta, whose terms nearly cancel beside the boundary, and for a derivative by a bump.</summary>
    private const double ThetaFactor = 1.6, BumpFactor = 1.4;

    /// <summary>In place of that, for the first estimate of a large or noisy rho. The rate moves the boundary, which coarse meshes place badly.</summary>
    private const double FirstRhoFactor = 2.8;

    /// <summary>In deviations of the underlying: what waiting must cost or gain over the whole life for exercise to be a clear choice.</summary>
    private const double LeastLoss = 0.015;

    /// <summary>Of the target, or of the default if that is tighter. Noise of this size can hide between meshes.</summary>
    private const double LeastShare = 0.1;

    private readonly PricingRequest _request;
    private readonly Affine _payment;
    private readonly double _target, _leastError;
    private readonly GreekTolerance? _greeks;
    private readonly RiskFactor[] _bumped;
    private readonly RichardsonSequence[] _byBump;
    private readonly bool[] _isSettled;
    private readonly bool _hasNoisierRho;
    private readonly double _noiseOfCurves;
    private RichardsonSequence _timeValue, _slope, _gamma, _decay;
    private SpotReading _latest, _earlier;
    private int _fineness;

    /// <param name="request">The model and the market.</param>
    /// <param name="tolerance">Of the request.</param>
    /// <param name="contract">The American.</param>
    /// <param name="truncation">What the domain's ends may cost, as a share of the contract's scale.</param>
    /// <param name="bumped">The factors whose derivatives come from bumped models.</param>
    public AmericanEstimate(PricingRequest request, ErrorTolerance tolerance, Contract contract, double truncation, RiskFactor[] bumped)
    {
        (_request, _payment, _target) = (request, Affine.Of(contract.EarlierEvents[0].Pay)!.Value, tolerance.Target(contract));
        var scale = request.Scales.Of(contract);
        _leastError = (truncation * scale) + (LeastShare * Math.Min(_target, ErrorTolerance.DefaultShare * scale));
        _greeks = request.WantsGreeks ? new GreekTolerance(request, tolerance, contract) : null;
        (_bumped, _byBump, _isSettled) = (bumped, new RichardsonSequence[bumped.Length], new bool[bumped.Length]);
        _hasNoisierRho = request.WantsGreeks && (IsNearlyIndifferent(contract.Expiry) || request.Process.PaysDividendBy(SoonShare * contract.Expiry));
        _noiseOfCurves = request.WantsGreeks && HasNoisyCurves(contract.Expiry) ? NoisierFactor : 1;
    }

    public double Intercept => _payment.Intercept;

    /// <summary>Whether the solver cannot take it after all.</summary>
    public bool IsDeclined { get; private set; }

    public bool IsDone { get; private set; }

    /// <summary>Of the latest mesh.</summary>
    public MethodRun? Run { get; private set; }

    /// <summary>By how much the spot may lie on the other side of the exercise boundary; 0 if its side is certain.</summary>
    private double Doubt
    {
        get
        {
            var move = double.IsFinite(_earlier.Distance) ? BoundaryMoves * Math.Abs(_latest.Distance - _earlier.Distance) : 0;
            return double.IsFinite(_latest.Distance) ? Math.Max(Math.Max(move, BoundaryCells * _latest.Cell) - Math.Abs(_latest.Distance), 0) : 0;
        }
    }

    private double PriceError => _timeValue.Error + _leastError + (Math.Abs(_latest.GammaAtBoundary) * Doubt * Doubt / 2)
        + (_latest.IsExercised ? Math.Max(_timeValue.Value, 0) : 0);

    /// <summary>Whether the derivative by the bumped factor at an index still needs finer meshes.</summary>
    public bool Needs(int bump) => !_isSettled[bump];

    public void Add(SpotReading? solved, int fineness, MethodRun run)
    {
        var reading = solved.GetValueOrDefault();
        (_earlier, _latest, _fineness, Run, IsDeclined) = (_latest, reading, fineness, run, solved is null);
        _timeValue.Add(reading.TimeValue, fineness);
        if (_greeks is null)
            return;
        _slope.Add(reading.Slope, fineness);
        _gamma.Add(reading.Gamma, fineness);

        // By the pricing equation, which holds only where it is not exercised.
        var (process, spot) = (_request.Process, _request.Underlying);
        var (drift, variance) = (process.Dynamics.Drift[0].Evaluate(process.Slots), process.Dynamics.Covariance[0][0].Evaluate(process.Slots));
        var interest = process.Rate * (_payment.At(spot) + reading.TimeValue);
        _decay.Add(reading.IsExercised ? 0 : interest - (drift * (_payment.Slope + reading.Slope)) - (variance * reading.Gamma / 2), fineness);
    }

    /// <summary>On the mesh of the latest reading; null where the bumped model has no value.</summary>
    public void AddBumped(int bump, SpotReading? bumped, double amount) =>
        _byBump[bump].Add((bumped?.TimeValue - _latest.TimeValue) / amount ?? double.NaN, _fineness);

    /// <summary>After each mesh, decides what needs a finer one.</summary>
    public void Review()
    {
        IsDone = PriceError <= Margin * _target;
        if (_greeks is null || double.IsInfinity(_gamma.Error))
            return;
        var (risk, errors) = Risk();
        foreach (var (i, factor) in _bumped.Index())
        {
            // Theta has a second part, from the pricing equation.
            var allowed = (factor == RiskFactor.Time ? 0.5 : 1) * _greeks.For(factor, risk[factor]);
            _isSettled[i] |= double.IsNaN(risk[factor]) || (Doubt == 0 && ByBump(i).Error <= allowed);
        }

        IsDone &= _greeks.Worst(risk, errors) <= 1 && !_isSettled.Contains(false);
    }

    public Valuation ToValuation()
    {
        var price = Math.Max(_payment.At(_request.Underlying) + (_latest.IsExercised ? 0 : Math.Max(_timeValue.Value, 0)), 0);
        var valuation = new Valuation(price, PriceError, Run!, []);
        if (_greeks is null)
            return valuation;
        var (risk, errors) = Risk();
        return _greeks.Checked(valuation with { Risk = risk }, errors);
    }

    private (Risk Risk, Risk Errors) Risk()
    {
        var (risk, errors) = (new Risk(_request.RiskFactors), new Risk(_request.RiskFactors));
        // Within a cell of the boundary, gamma's error falls at first order.
        var noise = Math.Abs(_latest.Distance) < _latest.Cell ? NoisierFactor : _noiseOfCurves;
        (risk.Gamma, errors.Gamma) = Limit((_gamma.Value, noise * _gamma.Error));
        (risk[RiskFactor.Spot], errors[RiskFactor.Spot]) = Limit((_slope.Value, _slope.Error));
        (risk[RiskFactor.Time], errors[RiskFactor.Time]) = Limit((_decay.Value, ThetaFactor * noise * _decay.Error));
        risk[RiskFactor.Spot] += _payment.Slope;
        foreach (var (i, factor) in _bumped.Index())
        {
            var (value, error) = ByBump(i);
            (risk[factor], errors[factor]) = (risk[factor] + value, errors[factor] + error);
        }

        errors.Gamma = Math.Max(errors.Gamma, Doubt > 0 ? Math.Abs(_latest.GammaAtBoundary) : 0);
        return (risk, errors);
    }

    /// <summary>Beside the boundary the noise is larger and falls more slowly, so two meshes agree by luck more often.</summary>
    private (double Value, double Error) ByBump(int bump)
    {
        var (value, error) = _byBump[bump].Noisy;
        if (_isSettled[bump])
            return Limit((value, error));
        var isNoisier = _latest.IsNearBoundary || _noiseOfCurves > 1 || (_hasNoisierRho && _bumped[bump] == RiskFactor.Rate);
        var isFirstRho = _bumped[bump] == RiskFactor.Rate && _byBump[bump].IsFirstEstimate;
        var factor = isFirstRho && (_hasNoisierRho || _greeks!.IsLarge(RiskFactor.Rate, value)) ? FirstRhoFactor : BumpFactor;
        return Limit((value, factor * (isNoisier ? Math.Max(NoisierFactor * error, _byBump[bump].Error) : error)));
    }

    private bool HasNoisyCurves(double expiry) =>
        _request.Process.Curves is not null && (expiry > LongOnCurves || _request.CarryInDeviations(expiry) > StrongCarry);

    /// <summary>Whether waiting costs so little, at some time, that the boundary is ill defined and a small move of the rate carries it far.</summary>
    private bool IsNearlyIndifferent(double expiry)
    {
        var (process, spot, half) = (_request.Process, _request.Underlying, expiry / 2);
        double[] losses =
        [
            Loss(process.Rate, process.Carry(0)),
            Loss(process.ZeroRate(half), process.Carry(half)),
            Loss((2 * process.ZeroRate(expiry)) - process.ZeroRate(half), (2 * process.Carry(expiry)) - process.Carry(half)),
        ];
        var least = LeastLoss * _request.Scales.Deviation(expiry) / expiry;
        return losses.Min() < least && losses.Max() > -least;

        double Loss(double rate, double carry) => (rate * _payment.At(spot)) - (carry * _payment.Slope * spot);
    }

    /// <summary>An option that is exercised is its payment, whatever coarser meshes made of it.</summary>
    private (double Value, double Error) Limit((double Value, double Error) extrapolated) =>
        !_latest.IsExercised || double.IsNaN(extrapolated.Value) ? extrapolated
        : (0, _earlier.IsExercised && Doubt == 0 ? 0 : extrapolated.Error + Math.Abs(extrapolated.Value));
}
