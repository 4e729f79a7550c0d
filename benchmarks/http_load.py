#!/usr/bin/env python3
"""Measures the service over HTTP: latency, the first request, a batch on two cores, and a minute of load. Needs wrk.

    dotnet build src/Api -c Release && python3 benchmarks/http_load.py
"""
import json
import os
import re
import statistics
import subprocess
import tempfile
import time
from pathlib import Path

from service import Service, fresh_service


def strip(model: dict, expiry: float, tolerance: float, **more: object) -> dict:
    options = [{"type": "european", "right": "put" if strike < 100 else "call", "strike": strike, "expiry": expiry} for strike in range(50, 201, 10)]
    return {"model": model, "market": {"spot": 100}, "options": options, "method": {"type": "adaptive", "tolerance": tolerance}, **more}


FIRST = strip({"type": "sabr", "alpha": 0.3, "beta": 1, "nu": 0.1, "rho": -0.5}, 1, 1e-4)
ON_GRID = strip({"type": "sabr", "alpha": 2.5, "beta": 0.5, "nu": 0.4, "rho": -0.3}, 5, 5e-3)
HESTON = {"type": "heston", "v0": 0.04, "kappa": 4, "theta": 0.25, "xi": 1, "rho": -0.5}
TYPED = {"type": "custom", "state": [{"name": "S", "drift": "1.5 * (4.6 - log(S)) * S", "diffusion": ["0.4 * S"]}]}
MIXED = [FIRST, ON_GRID, strip(HESTON, 1, 2e-3, outputs=["greeks", "impliedVolatility"]), strip(HESTON, 1, 1, method={"type": "auto"}), strip(TYPED, 2, 1e-4),
         strip({"type": "cev", "sigma": 4, "beta": 0.5}, 1, 1, method={"type": "euler", "steps": 50, "paths": 20000})]


def seconds(service: Service, path: str, body: bytes | None = None) -> float:
    start = time.perf_counter()
    service.connection.request("POST" if body else "GET", path, body, {"Content-Type": "application/json"})
    response = service.connection.getresponse()
    response.read()
    assert response.status == 200, response.status
    return time.perf_counter() - start


def wrk(service: Service, script: str, *arguments: str) -> str:
    with tempfile.TemporaryDirectory() as directory:
        Path(directory, "load.lua").write_text(script)
        return subprocess.check_output(["wrk", "-t1", *arguments, "-s", f"{directory}/load.lua", f"http://127.0.0.1:{service.port}/health/live"], text=True)


def posting(requests: list[dict]) -> str:
    bodies = ", ".join(f"[==[{json.dumps(request)}]==]" for request in requests)
    return f"""local bodies, n = {{ {bodies} }}, 0
request = function() n = n + 1; return wrk.format("POST", "/v1/prices", {{ ["Content-Type"] = "application/json" }}, bodies[n % #bodies + 1]) end
"""


def median_microseconds(service: Service, script: str) -> int:
    return int(wrk(service, script + 'done = function(_, latency) print("median " .. latency:percentile(50)) end', "-c1", "-d3s").rpartition("median ")[2])


def measure_latency() -> None:
    with fresh_service() as service:
        body = json.dumps(FIRST).encode()
        seconds(service, "/health/ready")
        first = seconds(service, "/v1/prices", body)
        for script in ("", posting([FIRST])):
            median_microseconds(service, script)
        health, price = (median_microseconds(service, script) for script in ("", posting([FIRST])))
        warm = statistics.median(seconds(service, "/v1/prices", body) for _ in range(500))
    print(f"Median latency: {price} µs for the first strip and {health} µs for /health/live, a ratio of {price / health:.1f}")
    print(f"First request after ready: {first * 1e3:.1f} ms, {first / warm:.0f} times a warm one")


def measure_batch() -> None:
    """Two services take turns, so that a drift of the machine's speed leaves their ratio alone."""
    first, second = sorted(os.sched_getaffinity(0))[:2]
    body = json.dumps({"requests": [ON_GRID] * 200}).encode()
    with fresh_service(launcher=["taskset", "-c", f"{first}"]) as one, fresh_service(launcher=["taskset", "-c", f"{first},{second}"]) as two:
        ratios = [seconds(one, "/v1/prices/batch", body) / seconds(two, "/v1/prices/batch", body) for _ in range(22)][7:]
    print(f"A batch of 200 strips on two cores: {statistics.median(ratios):.2f} times as fast as on one, from {min(ratios):.2f} to {max(ratios):.2f}")


def measure_load() -> None:
    with fresh_service() as service:
        report = wrk(service, posting(MIXED), "-c16", "-d60s", "--timeout", "10s")
        failed = sum(int(count) for line in report.splitlines() if re.search("Non-2xx|Socket errors", line) for count in re.findall(r"\b\d+\b", line.partition(":")[2]))
        print(f"A minute of mixed load: {re.findall(r'([0-9]+) requests in', report)[0]} requests, {failed} failed, {service.peak_megabytes():.0f} MB at the peak")


def main() -> None:
    measure_latency()
    measure_batch()
    measure_load()


if __name__ == "__main__":
    main()
