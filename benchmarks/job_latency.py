#!/usr/bin/env python3
"""Measures what jobs cost the service: the latency of requests, the time to cancel, and memory. Needs Linux.

    dotnet build src/Api -c Release && python3 benchmarks/job_latency.py
"""
import argparse
import contextlib
import os
import statistics
import sys
import time
from pathlib import Path

from service import BUILT, Service, fresh_service

WARM_UP_SECONDS = 5
ROUNDS = 3

# Requests come singly, as from a front end, so each must win a core back from the jobs.
PAUSE_SECONDS = 0.005


def cev_call(method: dict) -> dict:
    return {
        "model": {"type": "cev", "sigma": 4, "beta": 0.5},
        "market": {"spot": 100},
        "options": [{"type": "european", "right": "call", "strike": 100, "expiry": 1}],
        "method": method,
    }


SMALL = cev_call({"type": "expansion", "order": 2, "steps": 2})


def start_euler(service: Service, paths: int) -> str:
    request = cev_call({"type": "euler", "steps": 1000, "paths": paths})
    return "/v1/jobs/" + service.call("POST", "/v1/jobs", {"type": "prices", "request": request})["id"]


def wait_for(service: Service, job: str, progress: float) -> None:
    while (state := service.call("GET", job))["progress"] < progress:
        if state["status"] == "failed":
            sys.exit(f"The job failed: {state['problem']}")
        time.sleep(0.2)


def latencies(service: Service, seconds: float) -> list[float]:
    samples = []
    end = time.perf_counter() + seconds
    while (start := time.perf_counter()) < end:
        service.call("POST", "/v1/prices", SMALL)
        samples.append(time.perf_counter() - start)
        time.sleep(PAUSE_SECONDS)
    return samples


def has_workers(service: Service) -> bool:
    for name in service.proc.glob("task/*/comm"):
        with contextlib.suppress(OSError):
            if name.read_text().strip() == "Job worker":
                return True
    return False


def measure_latency(service: Service, seconds: float) -> None:
    """Idle and busy rounds alternate, so that a drift in the machine's speed falls on both."""
    latencies(service, WARM_UP_SECONDS)
    idle, busy, cancels, busy_cpu = [], [], [], 0.0
    for _ in range(ROUNDS):
        idle += latencies(service, seconds)
        job = start_euler(service, 10**9)
        wait_for(service, job, 1e-9)
        cpu_before = service.cpu_seconds()
        busy += latencies(service, seconds)
        busy_cpu += service.cpu_seconds() - cpu_before

        start = time.perf_counter()
        service.call("POST", job + "/cancel")
        while has_workers(service):
            time.sleep(0.005)
        cancels.append(time.perf_counter() - start)

    cores = f"{busy_cpu / (ROUNDS * seconds):.2f} of {len(os.sched_getaffinity(0))} cores in use"
    for name, samples, note in (("Idle", idle, ""), ("With jobs", busy, f", {cores}")):
        median, tail = statistics.median(samples), statistics.quantiles(samples, n=100)[-1]
        print(f"{name}: median {median * 1e3:.3f} ms, 99th percentile {tail * 1e3:.2f} ms, {len(samples)} requests{note}")
    print(f"Ratio of the medians: {statistics.median(busy) / statistics.median(idle):.2f}")
    print(f"From a cancel to free cores: at most {max(cancels):.2f} s in {ROUNDS} tries")


def measure_memory(service: Service, paths: int) -> None:
    job = start_euler(service, paths)
    wait_for(service, job, 1)
    answer = service.call("GET", job + "/result")
    result = answer["results"][0]
    print(f"Euler with {paths:,} paths of 1,000 steps: {result['price']:.4f} ± {result['standardError']:.4f} in {answer['elapsedMs'] / 1e3:.1f} s")
    print(f"Peak resident memory of the whole service: {service.peak_megabytes():.0f} MB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--program", type=Path, default=BUILT, help="the built AeWeak.Api.dll")
    parser.add_argument("--seconds", type=float, default=3, help="the length of each round of requests")
    parser.add_argument("--paths", type=int, default=10**7, help="of the job whose memory is measured")
    parser.add_argument("settings", nargs="*", help="for the service, such as Jobs:LowPriority=false")
    arguments = parser.parse_args()
    if not arguments.program.exists():
        sys.exit(f"{arguments.program} does not exist. Run: dotnet build src/Api -c Release")

    with fresh_service(arguments.program, arguments.settings) as service:
        measure_latency(service, arguments.seconds)
    with fresh_service(arguments.program, arguments.settings) as service:
        measure_memory(service, arguments.paths)


if __name__ == "__main__":
    main()
