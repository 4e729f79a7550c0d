#!/usr/bin/env python3
"""Sends the service four times what it can serve, with its heap capped at 512 MB. Fails unless every answer is right or a 429.

    dotnet build src/Api -c Release && python3 benchmarks/overload.py [seconds for each kind of request]
"""
import asyncio
import collections
import json
import os
import statistics
import sys
import time

from http_load import HESTON, ON_GRID
from service import Service, fresh_service

OVERLOAD = 4
HEAP_BYTES = 512 * 2**20
BODY_BYTES = 4_000_000

# The most options, with ids that make both the request and its answer about as large as a body may be.
BOOK = {"model": HESTON, "market": {"spot": 100},
        "options": [{"id": f"{i:0300}", "type": "european", "right": "call", "strike": 50 + i / 100, "expiry": 1} for i in range(10_000)]}
KINDS = {
    "Strips on a grid": json.dumps({**ON_GRID, "method": {"type": "adaptive", "tolerance": 1e-4}, "outputs": ["greeks"]}).encode(),
    "Books of 4 MB": json.dumps(BOOK).encode().ljust(BODY_BYTES),
    "Bad requests of 4 MB": json.dumps({**BOOK, "options": [0] * 1_990_000}, separators=(",", ":")).encode(),
}


def status(head: bytes) -> int:
    return int(head.split()[1])


async def post(port: int, body: bytes) -> tuple[bytes, bytes]:
    """The head of the answer, and its body up to the time or the trace id, which differ. Each request has a connection of its own."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    try:
        writer.write(b"POST /v1/prices HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n" % len(body))

        # In slices, or this process would hold a copy of each body that waits.
        for start in range(0, len(body), 2**18):
            writer.write(body[start:start + 2**18])
            await writer.drain()
        head = await reader.readuntil(b"\r\n\r\n")
        answer = await reader.readexactly(int(head.partition(b"Content-Length:")[2].split()[0]))
        return head, answer.partition(b'"elapsedMs"')[0].partition(b'"traceId"')[0]
    finally:
        writer.close()


async def outcome(port: int, body: bytes, right: bytes) -> str:
    try:
        head, answer = await post(port, body)
    except (OSError, asyncio.IncompleteReadError) as failure:
        return type(failure).__name__
    if answer == right:
        return "right"
    if status(head) == 429 and b"Retry-After:" in head:
        return "429 for want of memory" if b"memory" in answer else "429"
    return f"wrong, with the status {status(head)}"


async def capacity(port: int, body: bytes, seconds: float) -> float:
    """Requests a second, with enough clients to keep every core busy."""
    start = time.perf_counter()

    async def client() -> int:
        served = 0
        while time.perf_counter() - start < seconds:
            served += status((await post(port, body))[0]) != 429
        return served

    return sum(await asyncio.gather(*(client() for _ in range(2 * len(os.sched_getaffinity(0)))))) / (time.perf_counter() - start)


async def overload(service: Service, name: str, body: bytes, seconds: float) -> bool:
    head, right = await post(service.port, body)
    assert status(head) == (400 if name.startswith("Bad") else 200), right
    await capacity(service.port, body, seconds / 10)
    served = await capacity(service.port, body, seconds / 5)

    # Requests leave on time whether or not earlier ones have been answered.
    requests: list[asyncio.Task[str]] = []
    start, memory = time.perf_counter(), []
    while (elapsed := time.perf_counter() - start) < seconds:
        while len(requests) < elapsed * OVERLOAD * served:
            requests.append(asyncio.create_task(outcome(service.port, body, right)))
        memory.append(service.megabytes("VmRSS"))
        await asyncio.sleep(0.01)
    counts = collections.Counter(await asyncio.gather(*requests))

    quarters = [round(statistics.median(memory[i * len(memory) // 4:(i + 1) * len(memory) // 4])) for i in range(4)]
    print(f"{name}: serves {served:.1f} a second, was sent {len(requests) / seconds:.1f}, answered {dict(counts)}")
    print(f"  Memory in each quarter of the run: {quarters} MB, and {service.peak_megabytes():.0f} MB at the peak")
    return set(counts) <= {"right", "429"}


def main() -> None:
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 60
    passed = True
    for name, body in KINDS.items():
        with fresh_service(launcher=["env", f"DOTNET_GCHeapHardLimit={HEAP_BYTES:#x}"]) as service:
            passed &= asyncio.run(overload(service, name, body, seconds))
    sys.exit(0 if passed else "Some answers were neither right nor a 429.")


if __name__ == "__main__":
    main()
