"""QuantLib's side for products under Heston: a search for its cheapest finite-difference grid."""
import functools
import itertools
import math
import statistics
import time

import QuantLib as ql

from peer import TODAY

SIZES = [round(5 * 2 ** (k / 2)) for k in range(15)]
GRIDS = sorted(itertools.product(SIZES[:12], SIZES[2:], SIZES[:10]), key=lambda grid: (grid[0] + 5) * grid[1] * grid[2])


def value(product: dict, grid: tuple[int, ...]) -> float:
    """The grid is time steps, spots and variances."""
    rate, dividend_yield = (ql.YieldTermStructureHandle(ql.FlatForward(TODAY, product[name], ql.Actual360())) for name in ("rate", "yield"))
    model = ql.HestonModel(ql.HestonProcess(rate, dividend_yield, ql.QuoteHandle(ql.SimpleQuote(product["spot"])), *product["heston"]))
    payoff = ql.PlainVanillaPayoff(ql.Option.Call if product["isCall"] else ql.Option.Put, product["strike"])
    expiry = TODAY + round(360 * product["expiry"])
    if product["barrier"] is None:
        option, engine = ql.VanillaOption(payoff, ql.AmericanExercise(TODAY, expiry)), ql.FdHestonVanillaEngine
    else:
        kind = ql.Barrier.DownOut if product["barrier"] < product["spot"] else ql.Barrier.UpOut
        option, engine = ql.BarrierOption(kind, product["barrier"], 0, payoff, ql.EuropeanExercise(expiry)), ql.FdHestonBarrierEngine
    option.setPricingEngine(engine(model, *grid, 0))
    return option.NPV()


def cheapest(product: dict, truth: float, tolerance: float) -> list[dict]:
    """The first grid that reaches the tolerance, and the first that keeps it when any of its sizes is doubled.

    The errors of a coarse grid's three sizes often cancel, which only someone who knows the price can use.
    """
    @functools.cache
    def error(grid: tuple[int, ...]) -> float:
        return abs(value(product, grid) - truth)

    def keeps(grid: tuple[int, ...]) -> bool:
        return all(error(tuple(map(math.prod, zip(grid, factors)))) <= tolerance for factors in itertools.product((1, 2), repeat=3))

    def seconds(grid: tuple[int, ...]) -> float:
        start = time.perf_counter()
        value(product, grid)
        return time.perf_counter() - start

    found = next(grid for grid in GRIDS if error(grid) <= tolerance), next(filter(keeps, GRIDS))
    return [{"grid": grid, "error": error(grid), "seconds": statistics.median(seconds(grid) for _ in range(9))} for grid in found]
