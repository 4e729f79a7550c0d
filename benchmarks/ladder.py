"""The service's time for 500 Europeans under SABR, alone and on an 11 x 5 ladder of spot and volatility."""
import statistics
import time

from service import Service

MODELS = {
    "The paper's SABR": {"type": "sabr", "alpha": 0.3, "beta": 1, "nu": 0.1, "rho": -0.5},
    "SABR, β = 0.5, ν = 0.4": {"type": "sabr", "alpha": 2.5, "beta": 0.5, "nu": 0.4, "rho": -0.3},
}
EXPIRIES: dict[str, list[float]] = {
    "One year": [1],
    "20, from 0.1 to 2 years": [k / 10 for k in range(1, 21)],
    "10, from a month to 5 years": [1 / 12, 1 / 6, 0.25, 0.5, 0.75, 1, 1.5, 2, 3, 5],
}
SCENARIOS = [{"spotFactor": 1 + 0.04 * i, "volatilityBump": 0.025 * j} for i in range(-5, 6) for j in range(-2, 3)]


def book(model: dict, expiries: list[float]) -> dict:
    """Long and short calls and puts, with strikes from 70 to 130."""
    strikes = 500 // len(expiries)
    options = [{"type": "european", "right": "call" if k % 2 else "put", "strike": 70 + 60 * k / strikes, "expiry": expiry, "quantity": (7 * k + j) % 11 - 4 or 1}
               for j, expiry in enumerate(expiries) for k in range(strikes)]
    return {"model": model, "market": {"spot": 100}, "options": options}


def seconds(service: Service, alone: dict) -> list[float]:
    """The medians of `elapsedMs` without and with the ladder. They take turns, and the first half warms the code."""
    rounds, end = [], time.monotonic() + 6
    while time.monotonic() < end:
        rounds.append([service.call("POST", "/v1/prices", request)["elapsedMs"] / 1e3 for request in (alone, alone | {"scenarios": SCENARIOS})])
    return [statistics.median(column) for column in zip(*rounds[len(rounds) // 2:])]


def warm(service: Service) -> None:
    """On one core, .NET takes seconds to recompile so much code."""
    seconds(service, book(next(iter(MODELS.values())), [1, 2]))
