"""Sixteen strikes of SABR smiles like a market's at the default tolerance, by the service and by QuantLib's finite differences."""
import math
import time
from typing import NamedTuple

import QuantLib as ql

from peer import TODAY, curve
from service import Service

FORWARD, VOLATILITY, TOLERANCE = 100, 0.2, 1e-3

# The search for QuantLib's grid ends at a solve this slow, so its time is then only a lower bound.
MOST_SECONDS = 1.5

# Doubling a size must leave less than this share of the error, or else all three grow.
LEAST_GAIN = 0.7

# QuantLib refuses a beta of 1, and overflows just below it. So it gets this one, and is judged against that model's own prices.
PEER_BETA = 0.99


class Smile(NamedTuple):
    title: str
    days: int
    beta: float
    nu: float
    rho: float
    volatility: float = VOLATILITY

    def strikes(self) -> list[float]:
        """Within about two deviations."""
        return [FORWARD * math.exp(self.volatility * math.sqrt(self.days / 365) * (k - 7.5) / 4) for k in range(16)]


class Timing(NamedTuple):
    seconds: float
    error: float
    how: str


PAPER = Smile("The paper's example", 365, 1, 0.1, -0.5, volatility=0.3)
MARKET = [Smile("Index, a month", 30, 1, 2.5, -0.7), Smile("Index, three months", 91, 1, 1.5, -0.6), Smile("Index, a year", 365, 1, 0.8, -0.7),
          Smile("Currency, a year", 365, 1, 0.3, -0.3), Smile("Rates, two years", 730, 0.5, 0.5, -0.3), Smile("Rates, five years", 1825, 0.5, 0.4, -0.2),
          Smile("Rates, ten years", 3650, 0.5, 0.3, 0.1)]


def ask(service: Service, smile: Smile, method: dict, factor: float = 1) -> dict:
    model = {"type": "sabr", "alpha": factor * smile.volatility * FORWARD ** (1 - smile.beta), "beta": smile.beta, "nu": smile.nu, "rho": smile.rho}
    options = [{"type": "european", "right": "put", "strike": strike, "expiry": smile.days / 365} for strike in smile.strikes()]
    return service.call("POST", "/v1/prices", {"model": model, "market": {"forward": FORWARD}, "options": options, "method": method})


def truth(service: Service, smile: Smile) -> list[float]:
    return [result["price"] for result in ask(service, smile, {"type": "auto", "tolerance": TOLERANCE / 50})["results"]]


def ours(service: Service, smile: Smile, method: str, exact: list[float]) -> Timing:
    """The least `elapsedMs` over a second and a half, with a parameter that moves from call to call."""
    seconds: list[float] = []
    end = time.monotonic() + 1.5
    while time.monotonic() < end:
        seconds.append(ask(service, smile, {"type": method}, 1 + 1e-9 * len(seconds))["elapsedMs"] / 1e3)
    results = ask(service, smile, {"type": method})["results"]
    run = results[0]["method"]
    how = "Operator" if run.get("order") else "Transform" if run.get("frequencies") else "Grid"
    return Timing(min(seconds), max(abs(result["price"] - price) for result, price in zip(results, exact)), how)


def solve(smile: Smile, strike: float, exact: float, grid: tuple[int, ...]) -> Timing:
    """The grid is time steps, forwards and volatilities."""
    beta = smile.beta
    option = ql.VanillaOption(ql.PlainVanillaPayoff(ql.Option.Put, strike), ql.EuropeanExercise(TODAY + smile.days))
    option.setPricingEngine(ql.FdSabrVanillaEngine(FORWARD, smile.volatility * FORWARD ** (1 - beta), beta, smile.nu, smile.rho, curve(0), *grid, 0, 1, 1e-5))
    start = time.perf_counter()
    error = abs(option.NPV() - exact)
    return Timing(time.perf_counter() - start, error, " × ".join(map(str, grid)))


def peer(service: Service, smile: Smile) -> Timing:
    """One strike's solve, on a grid that doubles whichever size helps most until three of the strikes are within the tolerance."""
    smile = smile._replace(beta=min(smile.beta, PEER_BETA))
    exact = truth(service, smile)

    def judged(grid: tuple[int, ...]) -> tuple[Timing, tuple[int, ...]]:
        solves = [solve(smile, smile.strikes()[k], exact[k], grid) for k in (2, 7, 12)]
        return Timing(min(one.seconds for one in solves), max(one.error for one in solves), solves[0].how), grid

    best, grid = judged((10, 50, 8))
    while best.error > TOLERANCE and best.seconds < MOST_SECONDS / 2:
        tried = min((judged((*grid[:axis], 2 * size, *grid[axis + 1:])) for axis, size in enumerate(grid)), key=lambda one: one[0].error)
        # Where the three errors cancel, no one size helps.
        best, grid = tried if tried[0].error < LEAST_GAIN * best.error else judged(tuple(round(1.4 * size) for size in grid))
    return best
