"""A surface's fit, its leverage and prices on it, by the service and by QuantLib."""
import math
import time
from collections.abc import Callable
from typing import NamedTuple

import QuantLib as ql

import calibration
from peer import TODAY, curve
from service import Service

MARKET = {"spot": 100, "rate": 0.03, "dividendYield": 0.01}
HESTON = {"type": "heston", "v0": 0.04, "kappa": 2, "theta": 0.05, "xi": 0.5, "rho": -0.6}
CEV = {"type": "cev", "sigma": 2.5, "beta": 0.5}
BARRIER = {"type": "barrier", "right": "call", "strike": 100, "expiry": 1, "barrier": {"kind": "upAndOut", "level": 125}}
EXPIRIES = [1 / 52, 1 / 12, 2 / 12, 0.25, 0.5, 0.75, 1, 1.5, 2]

# A flat surface costs QuantLib least to read, and its prices are exact.
FLAT, DAYS = 0.25, (91, 182, 365)

# QuantLib's spots, variances and steps a year. The search ends at the first that is as accurate as we are, or else at the last.
PEER_GRIDS = [(51, 31, 50), (101, 51, 100), (201, 101, 100)]


class Timing(NamedTuple):
    seconds: float
    error: float


def least(ask: Callable[[float], float], seconds: float = 1.5) -> float:
    """The least time over some calls. Each is given a factor to move an input by, so that nothing is reused."""
    found: list[float] = []
    end = time.monotonic() + seconds
    while len(found) < 3 or time.monotonic() < end:
        found.append(ask(1 + 1e-9 * len(found)))
    return min(found)


def price_seconds(service: Service, model: dict, option: dict) -> float:
    return least(lambda factor: service.call("POST", "/v1/prices", {"model": model, "market": MARKET, "options": [{**option, "strike": factor * option["strike"]}]})["elapsedMs"] / 1e3)


def quotes_of(service: Service, model: dict, expiries: list[float], strikes: int) -> list[dict]:
    """From three deviations below the money to two above it."""
    quotes = []
    for expiry in expiries:
        options = [{"type": "european", "right": "put", "strike": 100 * math.exp(0.22 * math.sqrt(expiry) * (5 * k / (strikes - 1) - 3)), "expiry": expiry} for k in range(strikes)]
        results = service.call("POST", "/v1/prices", {"model": model, "market": MARKET, "options": options, "outputs": ["impliedVolatility"]})["results"]
        quotes += [{"strike": option["strike"], "expiry": expiry, "impliedVolatility": result["impliedVolatility"]} for option, result in zip(options, results)]
    return quotes


def fit(service: Service, market: dict, quotes: list[dict]) -> Timing:
    """The error is the residuals' mean size."""
    def ask(factor: float) -> dict:
        return service.call("POST", "/v1/surfaces", {"market": {**market, "spot": factor * market["spot"]}, "quotes": quotes})

    residuals = [one["residual"] for one in ask(1)["residuals"]]
    return Timing(least(lambda factor: ask(factor)["elapsedMs"] / 1e3), sum(map(abs, residuals)) / len(residuals))


def peer_fit(surface: calibration.Surface) -> Timing:
    days = sorted(surface.zero_rates.items())
    rates = ql.YieldTermStructureHandle(ql.ZeroCurve([TODAY, *(TODAY + day for day, _ in days)], [days[0][1], *(rate for _, rate in days)], ql.Actual365Fixed()))
    quotes = ql.CalibrationSet()
    for day, strike, volatility in surface.quotes:
        payoff = ql.PlainVanillaPayoff(ql.Option.Put if strike < surface.spot else ql.Option.Call, strike)
        quotes.push_back((ql.VanillaOption(payoff, ql.EuropeanExercise(TODAY + day)), ql.SimpleQuote(volatility)))
    errors = []

    def ask(_: float) -> float:
        start = time.perf_counter()
        errors.append(ql.AndreasenHugeVolatilityInterpl(quotes, ql.QuoteHandle(ql.SimpleQuote(surface.spot)), rates, curve(0)).calibrationError().third())
        return time.perf_counter() - start

    return Timing(least(ask), errors[0])


def strikes_at(days: int) -> list[float]:
    return [100 * math.exp(FLAT * math.sqrt(days / 365) * k) for k in (-1.5, 0, 1.5)]


def leverage(service: Service) -> Timing:
    """A client's time for a request that prices next to nothing. The error is the largest in the volatility of a repriced put."""
    surface = {"version": 1, "market": MARKET, "slices": [{"expiry": days / 365, "levels": [100], "localVolatilities": [FLAT]} for days in DAYS]}

    def ask(factor: float, options: list[dict], more: dict) -> dict:
        model = {"type": "stochasticLocalVolatility", "surface": surface, "base": HESTON | {"xi": factor * 0.5}}
        return service.call("POST", "/v1/prices", {"model": model, "market": MARKET, "options": options, **more})

    def seconds(factor: float) -> float:
        start = time.perf_counter()
        ask(factor, [{"type": "european", "right": "put", "strike": 100, "expiry": 0}], {})
        return time.perf_counter() - start

    puts = [{"type": "european", "right": "put", "strike": strike, "expiry": days / 365} for days in DAYS for strike in strikes_at(days)]
    taken = least(seconds)
    results = ask(1, puts, {"method": {"type": "adaptive", "tolerance": 1e-4}, "outputs": ["impliedVolatility"]})["results"]
    return Timing(taken, max(abs(result["impliedVolatility"] - FLAT) for result in results))


def peer_leverage(error: float) -> Timing:
    spot, rates, yields = ql.QuoteHandle(ql.SimpleQuote(100)), curve(0.03), curve(0.01)
    heston = ql.HestonModel(ql.HestonProcess(rates, yields, spot, *(HESTON[name] for name in ("v0", "kappa", "theta", "xi", "rho"))))
    black = ql.BlackScholesMertonProcess(spot, yields, rates, ql.BlackVolTermStructureHandle(ql.BlackConstantVol(TODAY, ql.NullCalendar(), FLAT, ql.Actual365Fixed())))
    for spots, variances, steps in PEER_GRIDS:
        settings = ql.HestonSLVFokkerPlanckFdmParams(
            spots, variances, 10 * steps, steps, 2.0, 0, 2, 0.1, 1e-4, 10000, 1e-5, 1e-5, 2.5e-6, 1.0, 0.1, 0.9, 1e-5,
            ql.FdmHestonGreensFct.Gaussian, ql.FdmSquareRootFwdOp.Log, ql.FdmSchemeDesc.ModifiedCraigSneyd())
        start = time.perf_counter()
        function = ql.HestonSLVFDMModel(ql.LocalConstantVol(TODAY, FLAT, ql.Actual365Fixed()), heston, TODAY + DAYS[-1], settings).leverageFunction()
        seconds, misses = time.perf_counter() - start, []
        for days in DAYS:
            for strike in strikes_at(days):
                put = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, strike), ql.EuropeanExercise(TODAY + days))
                put.setPricingEngine(ql.FdHestonVanillaEngine(heston, 50, 201, 41, 0, ql.FdmSchemeDesc.ModifiedCraigSneyd(), function))
                misses.append(abs(put.impliedVolatility(put.NPV(), black, 1e-8) - FLAT))
        if max(misses) <= error:
            break
    return Timing(seconds, max(misses))


def barrier_ratios(service: Service) -> tuple[float, float]:
    """On the surface of each model's own smiles, over the price under the model itself."""
    def surface(model: dict) -> dict:
        return service.call("POST", "/v1/surfaces", {"market": MARKET, "quotes": quotes_of(service, model, EXPIRIES, 21)})["surface"]

    local = {"type": "localVolatility", "surface": surface(CEV)}
    mixed = {"type": "stochasticLocalVolatility", "surface": surface(HESTON), "base": HESTON}
    return price_seconds(service, local, BARRIER) / price_seconds(service, CEV, BARRIER), price_seconds(service, mixed, BARRIER) / price_seconds(service, HESTON, BARRIER)


def chain_seconds(service: Service, expiries: int) -> float:
    """Of 500 strikes at each, from a day to five years."""
    return fit(service, MARKET, quotes_of(service, HESTON, [5 * (1 / 1825) ** (1 - k / (expiries - 1)) for k in range(expiries)], 500)).seconds
