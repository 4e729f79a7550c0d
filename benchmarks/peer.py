"""QuantLib's side of the comparison: each strip by its finite-difference, analytic and Monte Carlo engines."""
import time
from collections.abc import Callable
from dataclasses import dataclass

import QuantLib as ql

STRIKES = range(50, 201, 10)
TODAY = ql.Date(4, 1, 2027)
ql.Settings.instance().evaluationDate = TODAY


def curve(rate: float) -> ql.YieldTermStructureHandle:
    return ql.YieldTermStructureHandle(ql.FlatForward(TODAY, rate, ql.Actual365Fixed()))


def heston_model() -> ql.HestonModel:
    return ql.HestonModel(ql.HestonProcess(curve(0.01), curve(0.02), ql.QuoteHandle(ql.SimpleQuote(100)), 0.04, 4, 0.25, 1, -0.5))


@dataclass(frozen=True)
class Strip:
    title: str
    years: int
    error: float
    target: int
    grid: tuple[int, ...]
    engine: Callable[..., ql.PricingEngine]
    rate: float = 0
    dividend_yield: float = 0
    # With its strike cache, the Heston engine solves once for the whole strip.
    one_solve: bool = False


# Each grid is the cheapest that a search found to reach the error. QuantLib refuses beta = 1.
STRIPS = {
    "sabr-paper": Strip("The paper's SABR, T = 1", 1, 1e-4, 20000, (60, 2500, 12),
                        lambda *grid: ql.FdSabrVanillaEngine(100, 0.3 * 100**1e-4, 0.9999, 0.1, -0.5, curve(0), *grid, 0, 1, 1e-3)),
    "cev-1y": Strip("The paper's CEV, T = 1", 1, 1e-4, 2000, (130, 2000),
                    lambda *grid: ql.FdCEVVanillaEngine(100, 4, 0.5, curve(0), *grid, 1, 0.8, 1e-3)),
    "cev-10y": Strip("The paper's CEV, T = 10", 10, 1e-3, 50, (86, 433),
                     lambda *grid: ql.FdCEVVanillaEngine(100, 4, 0.5, curve(0), *grid, 1, 1, 1e-4)),
    "sabr-5y": Strip("SABR, β = 0.5, ν = 0.4, T = 5", 5, 5e-3, 200, (21, 560, 64),
                     lambda *grid: ql.FdSabrVanillaEngine(100, 2.5, 0.5, 0.4, -0.3, curve(0), *grid, 0, 1, 1e-4)),
    "heston": Strip("Heston, ξ = 1, T = 1", 1, 2e-3, 50, (100, 600, 80),
                    lambda *grid: ql.FdHestonVanillaEngine(heston_model(), *grid, 0), 0.01, 0.02, one_solve=True),
}

ANALYTIC = {
    "cev-1y": lambda: ql.AnalyticCEVEngine(100, 4, 0.5, curve(0)),
    "heston": lambda: ql.AnalyticHestonEngine(heston_model(), 48),
}


def puts(years: int) -> list[ql.VanillaOption]:
    exercise = ql.EuropeanExercise(TODAY + 365 * years)
    return [ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, strike), exercise) for strike in STRIKES]


def price(strip: Strip, engine: ql.PricingEngine, truth: list[float]) -> tuple[float, float]:
    """The seconds that the strip's puts take, and the largest error. Calls come from parity."""
    options = puts(strip.years)
    for option in options:
        option.setPricingEngine(engine)
    start = time.perf_counter()
    prices = [option.NPV() for option in options]
    seconds = time.perf_counter() - start
    forward, bond = 100 * curve(strip.dividend_yield).discount(strip.years), curve(strip.rate).discount(strip.years)
    prices = [put + (forward - bond * strike) * (strike >= 100) for put, strike in zip(prices, STRIKES)]
    return seconds, max(abs(found - exact) for found, exact in zip(prices, truth))


def finite_differences(strip: Strip, truth: list[float]) -> list[dict]:
    """Coarser grids, the known one, and finer ones until the error is reached."""
    points: list[dict] = []
    for scale in (0.25, 0.5, 0.8, 1, 1.2, 1.5):
        if scale > 1 and any(point["error"] <= strip.error for point in points):
            break
        grid = [max(round(size * scale), 4) for size in strip.grid]
        seconds, error = price(strip, strip.engine(*grid), truth)
        solve = seconds / len(STRIKES)
        points.append({"grid": grid, "seconds": solve if strip.one_solve else seconds, "solve": solve, "error": error})
    return points


def analytic(name: str, truth: list[float]) -> tuple[float, float]:
    return min(price(STRIPS[name], ANALYTIC[name](), truth) for _ in range(200))


def path_steps_per_second() -> float:
    volatility = ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), 0.2, ql.Actual365Fixed()))
    process = ql.BlackScholesMertonProcess(ql.QuoteHandle(ql.SimpleQuote(100)), curve(0.01), curve(0.03), volatility)
    option = puts(1)[5]
    option.setPricingEngine(ql.MCEuropeanEngine(process, "pseudorandom", timeSteps=1000, requiredSamples=10000, seed=1))
    start = time.perf_counter()
    option.NPV()
    return 1e7 / (time.perf_counter() - start)
