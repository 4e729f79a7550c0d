using System.Numerics;
using AeWeak.Engine.Numerics;
using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// Lewis's (2001) integrals over u > 0 of Re[e^(iuk) φ(u) kernel(u)] / π, for k = ln(F/K), with their derivatives. The
/// kernel is 1 / (u² + ¼) for a European and 1 / (½ + iu) for a digital. Panels depend on the transform φ alone, so all
/// strikes share them; they grow geometrically and are halved where φ, less its own linear phase, is not resolved.
/// </summary>
internal sealed class LewisIntegral(HestonTransform transform, bool wantsGradient, WorkMeter meter)
{
    private const int Order = FilonPanel.Order, MostPanels = 400;
    private const double Growth = 4, HighestFrequency = 1e18;

    /// <summary>What a panel's series may leave out: some hundreds of roundings of an integral whose size is 1.</summary>
    private const double PanelTolerance = 1e-13;

    /// <summary>The integral ends where the transform is lost in rounding beside 1.</summary>
    private const double Negligible = 1e-16;

    /// <summary>The roundings that the error estimate allows one value of the transform. Empirical.</summary>
    private const int TransformRoundings = 32;

    /// <summary>Past this many radians on half a panel, all the rest of the integral comes from the panel's near end.</summary>
    private const double FastWave = 4000;

    private readonly Complex[] _logs = new Complex[Order], _values = new Complex[Order];
    private readonly Complex[] _gradients = new Complex[wantsGradient ? Order * HestonTransform.Parameters : 0];
    private FilonPanel _european, _digital;
    private double _middle, _half, _phaseSlope, _noise;

    public void Integrate(Span<LewisSum> sums)
    {
        var open = sums.Length;
        var hasEuropean = false;
        foreach (ref var sum in sums)
            hasEuropean |= !sum.IsDigital;

        double start = 0, width = 1, size = 1;
        for (var panels = 0; open > 0 && size > Negligible && start < HighestFrequency && panels < MostPanels; panels++)
        {
            meter.Spend((600 * Order) + (20.0 * Order * open));
            Sample(start, width);
            Fit(ref _digital, digital: true);
            var allowed = PanelTolerance + _noise;
            var unresolved = _half * _digital.Unresolved;
            if (!(unresolved <= allowed))
            {
                width /= 2;
                continue;
            }

            if (hasEuropean)
                Fit(ref _european, digital: false);
            open -= Add(sums, start);
            size = _values[^1].Magnitude;
            start += width;
            width = Math.Min((Growth - 1) * start, Growth * width);
        }

        foreach (ref var sum in sums)
        {
            if (sum.HasConverged)
                continue;
            sum.HasConverged = size <= Negligible;
            sum.Error += !sum.IsDigital ? size / Math.Max(start, 0.25) : sum.HasConverged ? size : double.PositiveInfinity;
        }
    }

    private void Sample(double start, double width)
    {
        (_middle, _half) = (start + (width / 2), width / 2);
        var nodes = FilonPanel.Nodes;
        for (var node = 0; node < Order; node++)
        {
            var gradient = wantsGradient ? _gradients.AsSpan(node * HestonTransform.Parameters, HestonTransform.Parameters) : [];
            _logs[node] = transform.Log(_middle + (_half * nodes[node]), gradient);
        }

        _phaseSlope = (_logs[^1].Imaginary - _logs[0].Imaginary) / (nodes[^1] - nodes[0]);
        _noise = 0;
        for (var node = 0; node < Order; node++)
        {
            var size = Math.Exp(_logs[node].Real);
            _values[node] = Complex.FromPolarCoordinates(size, _logs[node].Imaginary - (_phaseSlope * nodes[node]));
            _noise += size * (1 + Math.Abs(_logs[node].Real) + Math.Abs(_logs[node].Imaginary)) / (0.5 + _middle + (_half * nodes[node]));
        }

        // What rounding in the transform does to the digital's integral over this panel.
        _noise *= TransformRoundings * Rounding * _half / Order;
    }

    private void Fit(ref FilonPanel panel, bool digital)
    {
        Span<Lanes> re = stackalloc Lanes[Order], im = stackalloc Lanes[Order];
        Span<double> laneRe = stackalloc double[LaneMath.Width], laneIm = stackalloc double[LaneMath.Width];
        for (var node = 0; node < Order; node++)
        {
            var u = _middle + (_half * FilonPanel.Nodes[node]);
            var s = (u * u) + 0.25;
            var value = _values[node] * (digital ? new Complex(0.5 / s, -u / s) : 1 / s);
            for (var lane = 0; lane < (wantsGradient ? LaneMath.Width : LewisSum.Gamma); lane++)
            {
                var term = lane switch
                {
                    LewisSum.Value => value,
                    LewisSum.Delta => value * new Complex(0.5, u),
                    LewisSum.Gamma => value * -s,
                    _ => value * _gradients[(node * HestonTransform.Parameters) + lane - LewisSum.FirstParameter],
                };
                (laneRe[lane], laneIm[lane]) = (term.Real, term.Imaginary);
            }

            (re[node], im[node]) = (Vector512.Create<double>(laneRe), Vector512.Create<double>(laneIm));
        }

        panel.Fit(re, im);
    }

    /// <summary>Adds the panel to each open sum, and counts those that it finishes.</summary>
    private int Add(Span<LewisSum> sums, double start)
    {
        Span<double> bessel = stackalloc double[Order];
        var finished = 0;
        foreach (ref var sum in sums)
        {
            if (sum.HasConverged)
                continue;
            ref var panel = ref sum.IsDigital ? ref _digital : ref _european;
            var wave = (sum.Moneyness * _half) + _phaseSlope;
            var factor = Complex.FromPolarCoordinates(_half / Math.PI, sum.Moneyness * _middle);
            SphericalBessel.FirstKind(wave, bessel);
            var part = panel.Integrate(bessel, factor);
            if (Math.Abs(wave) > FastWave)
            {
                // Of 2 j_n, the part j_n − i y_n comes from the near end.
                SphericalBessel.SecondKind(wave, bessel);
                part = (part + panel.Integrate(bessel, -Complex.ImaginaryOne * factor)) * 0.5;
                sum.HasConverged = true;
                finished++;
            }

            sum.Integrals += part;
            sum.Error += ((_half * panel.Unresolved) + (sum.IsDigital ? _noise : _noise / (0.5 + start))) / Math.PI;
        }

        return finished;
    }
}

/// <summary>One option's integrals as they build up.</summary>
internal struct LewisSum(double moneyness, bool isDigital)
{
    /// <summary>The lanes: the integral, then what gives F ∂/∂F, F² ∂²/∂F² and the derivative by each parameter.</summary>
    public const int Value = 0, Delta = 1, Gamma = 2, FirstParameter = 3;

    public readonly double Moneyness => moneyness;

    public readonly bool IsDigital => isDigital;

    public Lanes Integrals { get; set; }

    /// <summary>Of the first lane.</summary>
    public double Error { get; set; }

    /// <summary>If not, the derivatives mean nothing.</summary>
    public bool HasConverged { get; set; }
}
