using static AeWeak.Engine.Numerics.Elementary;

namespace AeWeak.Engine.Analytic;

/// <summary>
/// The SABR smile of Hagan, Kumar, Lesniewski and Woodward (2002) on a driftless forward, with any shift already added:
/// Black's volatility, or for the unbounded model of β = 0 Bachelier's, which allows negative forwards and strikes.
/// </summary>
internal readonly record struct HaganSmile(double Forward, double Alpha, double Beta, double Nu, double Rho, double Expiry, bool IsNormal)
{
    /// <summary>A European's undiscounted price, with no allocation and no check for arbitrage.</summary>
    /// <param name="strike">Shifted like the forward.</param>
    /// <param name="sign">1 for a call and −1 for a put.</param>
    public double European(double strike, double sign)
    {
        var deviation = HasVolatility(strike) ? Deviation(strike) : 0;
        var timeValue = !(deviation > 0) ? 0
            : IsNormal ? BachelierFormula.TimeValue(Forward, strike, deviation)
            : BlackFormula.TimeValue(Forward, strike, deviation);
        return Math.Max(sign * (Forward - strike), 0) + timeValue;
    }

    public bool HasVolatility(double strike) => Alpha > 0 && (IsNormal || (Forward > 0 && strike > 0));

    /// <summary>The volatility times √T. The formula can make it negative.</summary>
    public double Deviation(double strike)
    {
        var fromNu = (2 - (3 * Rho * Rho)) * Nu * Nu / 24;
        if (IsNormal)
            return Alpha * Skew(Nu * (Forward - strike) / Alpha) * (1 + (fromNu * Expiry)) * Math.Sqrt(Expiry);

        var (moneyness, rest) = (LogRatio(Forward, strike), 1 - Beta);
        var level = rest == 0 ? Alpha : Alpha / Math.Pow(Math.Sqrt(Forward) * Math.Sqrt(strike), rest);
        var square = rest * rest * moneyness * moneyness;
        var fromTime = (rest * rest * level * level / 24) + (Rho * Beta * Nu * level / 4) + fromNu;
        return level / (1 + (square / 24) + (square * square / 1920)) * Skew(Nu * moneyness / level) * (1 + (fromTime * Expiry)) * Math.Sqrt(Expiry);
    }

    /// <summary>The deviation and its first two derivatives by the strike, from five points well within the smile's own scale.</summary>
    public (double Deviation, double Slope, double Curvature) Shape(double strike)
    {
        var bend = Math.Max(Alpha * (IsNormal ? 1 : Math.Pow(strike, Beta)) / Math.Max(Nu, 1e-3), Math.Abs(Forward - strike));
        var step = 5e-4 * (IsNormal ? bend : Math.Min(bend, strike));
        var (middle, up, down) = (Deviation(strike), Deviation(strike + step), Deviation(strike - step));
        var slope = ((8 * (up - down)) - (Deviation(strike + (2 * step)) - Deviation(strike - (2 * step)))) / (12 * step);
        return (middle, slope, (up + down - (2 * middle)) / step / step);
    }

    /// <summary>The paper's z / x(z). Near zero, x(z) integrates the generating function of Legendre's polynomials in ρ.</summary>
    private double Skew(double z)
    {
        if (Math.Abs(z) < 0.02)
        {
            double below = 0, term = 1, series = 1;
            for (var n = 1; n < 10; n++)
            {
                (below, term) = (term, z * ((((2 * n) - 1) * Rho * term) - ((n - 1) * z * below)) / n);
                series += term / (n + 1);
            }

            return 1 / series;
        }

        var offset = z - Rho;
        var sum = Math.Sqrt((offset * offset) + ((1 - Rho) * (1 + Rho))) + Math.Abs(offset);
        return sum == 0 || double.IsInfinity(z) ? 0 : z / Math.Log(offset > 0 ? sum / (1 - Rho) : (1 + Rho) / sum);
    }
}
