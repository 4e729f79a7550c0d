"""Heston fitted to one surface of volatilities, by the service and by QuantLib, from the same start."""
import csv
import math
import statistics
import time
from pathlib import Path
from typing import NamedTuple

import QuantLib as ql

from service import Service

START = {"v0": 0.1, "kappa": 1.0, "theta": 0.1, "xi": 0.5, "rho": -0.5}


class Surface(NamedTuple):
    spot: float
    zero_rates: dict[int, float]
    quotes: list[tuple[int, float, float]]


class Fit(NamedTuple):
    seconds: float
    squared_error: float


def made_up() -> Surface:
    """Eight expiries by 13 strikes, with a skew that flattens in time."""
    days = [14, 42, 77, 168, 259, 343, 525, 700]
    smile = lambda years, x: 0.26 + 0.04 * math.exp(-4 * years) + (-0.12 * x + 0.12 * x * x / years**0.3) / years**0.45
    return Surface(100, dict.fromkeys(days, 0.035), [(day, strike, smile(day / 365, math.log(strike / 100))) for day in days for strike in range(76, 125, 4)])


def read(path: Path, spot: float) -> Surface:
    """The columns are days, zero_rate, strike and implied_vol. Expiries are rounded to weeks, as QuantLib's own test does."""
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return Surface(spot, {int(row["days"]): float(row["zero_rate"]) for row in rows},
                   [((int(row["days"]) + 3) // 7 * 7, float(row["strike"]), float(row["implied_vol"])) for row in rows])


def ours(service: Service, surface: Surface, start: dict[str, float]) -> Fit:
    """The time is the client's, with HTTP and JSON. The first half of the rounds warms the code."""
    request = {"model": dict(start, type="heston"),
               "market": {"spot": surface.spot, "rateCurve": [{"time": days / 365, "rate": rate} for days, rate in surface.zero_rates.items()]},
               "quotes": [{"expiry": days / 365, "strike": strike, "impliedVolatility": volatility} for days, strike, volatility in surface.quotes]}
    times = []
    for _ in range(100):
        began = time.perf_counter()
        residuals = service.call("POST", "/v1/calibrations", request)["residuals"]
        times.append(time.perf_counter() - began)
    return Fit(statistics.median(times[50:]), sum((100 * one["residual"]) ** 2 for one in residuals))


def peer(surface: Surface) -> Fit:
    return min(peer_once(surface) for _ in range(5))


def peer_once(surface: Surface) -> Fit:
    today = ql.Settings.instance().evaluationDate = ql.Date(5, 7, 2002)
    nodes = sorted(surface.zero_rates.items())
    rates = ql.YieldTermStructureHandle(ql.ZeroCurve([today, *(today + days for days, _ in nodes)], [nodes[0][1], *(rate for _, rate in nodes)], ql.Actual365Fixed()))
    rates.enableExtrapolation()
    yields = ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, ql.Actual365Fixed()))
    model = ql.HestonModel(ql.HestonProcess(rates, yields, ql.QuoteHandle(ql.SimpleQuote(surface.spot)), *START.values()))
    engine = ql.AnalyticHestonEngine(model, 64)
    helpers = [ql.HestonModelHelper(ql.Period(days, ql.Days), ql.NullCalendar(), surface.spot, strike, ql.QuoteHandle(ql.SimpleQuote(volatility)), rates, yields, ql.BlackCalibrationHelper.ImpliedVolError)
               for days, strike, volatility in surface.quotes]
    for helper in helpers:
        helper.setPricingEngine(engine)
    began = time.perf_counter()
    model.calibrate(helpers, ql.LevenbergMarquardt(1e-8, 1e-8, 1e-8), ql.EndCriteria(400, 40, 1e-8, 1e-8, 1e-8))
    return Fit(time.perf_counter() - began, sum((100 * helper.calibrationError()) ** 2 for helper in helpers))
