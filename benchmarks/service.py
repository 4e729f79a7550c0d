"""Starts the built service on a free loopback port, and reads what it uses. Needs Linux."""
import contextlib
import http.client
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path

BUILT = Path(__file__).resolve().parent.parent / "src/Api/bin/Release/net10.0/AeWeak.Api.dll"


class Service:
    def __init__(self, pid: int, port: int) -> None:
        self.proc = Path(f"/proc/{pid}")
        self.port = port
        self.connection = http.client.HTTPConnection("127.0.0.1", port)

    def call(self, verb: str, path: str, body: dict | None = None) -> dict:
        self.connection.request(verb, path, body and json.dumps(body).encode(), {"Content-Type": "application/json"})
        response = self.connection.getresponse()
        answer = json.load(response)
        if response.status >= 300:
            sys.exit(f"{verb} {path} answered {answer}")
        return answer

    def cpu_seconds(self) -> float:
        fields = (self.proc / "stat").read_text().rpartition(")")[2].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")

    def peak_megabytes(self) -> float:
        return self.megabytes("VmHWM")

    def megabytes(self, field: str) -> float:
        line = next(line for line in (self.proc / "status").read_text().splitlines() if line.startswith(field))
        return int(line.split()[1]) * 1024 / 1e6


@contextlib.contextmanager
def fresh_service(program: Path = BUILT, settings: Sequence[str] = (), launcher: Sequence[str] = ()) -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as directory, open(Path(directory, "log"), "w") as log:
        own = ["--urls", "http://127.0.0.1:0", "--Storage:Directory", directory, "--ConnectionStrings:Postgres", ""]
        with subprocess.Popen([*launcher, "dotnet", program, *own, *settings], stdout=log) as process:
            try:
                yield Service(process.pid, wait_for_port(process, Path(log.name)))
            finally:
                process.terminate()


def wait_for_port(process: subprocess.Popen, log: Path) -> int:
    while process.poll() is None:
        for line in log.read_text().splitlines(keepends=True):
            if "Now listening on" in line and line.endswith("\n"):
                return int(json.loads(line)["address"].rpartition(":")[2])
        time.sleep(0.1)
    sys.exit("The service did not start.")
