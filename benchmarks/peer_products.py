"""QuantLib's side for products under Heston: a search for its cheapest finite-difference grid."""
import functools
import itertools
import math
import statistics
import timeit
from collections.abc import Callable

import QuantLib as ql

from peer import TODAY

SIZES = [round(5 * 2 ** (k / 2)) for k in range(18)]
GRIDS = sorted(itertools.product(SIZES[:15], SIZES[2:17], SIZES[:11]), key=lambda grid: (grid[0] + 5) * grid[1] * grid[2])

# Every grid up to this product of sizes is tried. A larger one is tried if changes of one size at a time from the base predict it well.
ALWAYS_TRIED = 20_000
BASE = (40, 80, 20)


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
    """The first grid that reaches the tolerance, and the first that keeps it when any one of its sizes grows by √2.

    The errors of a coarse grid's three sizes often cancel, which only someone who knows the price can use.
    """
    @functools.cache
    def error(grid: tuple[int, ...]) -> float:
        return (value(product, grid) - truth) / tolerance

    def resized(grid: tuple[int, ...], axis: int, size: int) -> tuple[int, ...]:
        return (*grid[:axis], size, *grid[axis + 1:])

    def is_promising(grid: tuple[int, ...]) -> bool:
        return math.prod(grid) <= ALWAYS_TRIED or abs(sum(error(resized(BASE, axis, size)) for axis, size in enumerate(grid)) - 2 * error(BASE)) <= 1.2

    def first(around: Callable[[tuple[int, ...]], list[tuple[int, ...]]]) -> dict:
        grid = next(grid for grid in GRIDS if all(map(is_promising, around(grid))) and all(abs(error(near)) <= 1 for near in around(grid)))
        return {"grid": grid, "seconds": statistics.median(timeit.repeat(lambda: value(product, grid), number=1, repeat=5))}

    return [first(lambda grid: [grid]), first(lambda grid: [grid, *(resized(grid, axis, SIZES[SIZES.index(size) + 1]) for axis, size in enumerate(grid))])]
