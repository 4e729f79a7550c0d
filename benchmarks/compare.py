#!/usr/bin/python3
"""Compares the engine with QuantLib on one core, prints the tables of docs/benchmarks.md and redraws its plot."""
import json
import os
import subprocess
from pathlib import Path

import matplotlib

import peer

matplotlib.use("svg")
import matplotlib.pyplot as plt

ROOT = Path(__file__).resolve().parent.parent
PROJECT = ROOT / "benchmarks/Benchmarks"


def ours(what: str) -> dict:
    # On one core, .NET would wait for seconds before it optimises hot code.
    environment = os.environ | {"DOTNET_TC_CallCountingDelayMs": "0"}
    return json.loads(subprocess.check_output(["dotnet", PROJECT / "bin/Release/net10.0/AeWeak.Benchmarks.dll", what], env=environment))


def duration(seconds: float) -> str:
    unit, name = next((unit, name) for unit, name in ((1, "s"), (1e-3, "ms"), (0, "µs")) if seconds >= unit)
    return f"{seconds / (unit or 1e-6):.3g} {name}"


def times(ratio: float) -> str:
    return f"{float(f'{ratio:.2g}'):,g}"


def table(*rows: list[str]) -> None:
    print("\n".join("| " + " | ".join(row) + " |" for row in (rows[0], ["---"] * len(rows[0]), *rows[1:])), end="\n\n", flush=True)


def plot(strips: dict, curves: dict) -> None:
    plt.rcParams.update({"svg.hashsalt": "aeweak", "svg.fonttype": "none", "font.size": 10})
    figure, panels = plt.subplots(2, 3, figsize=(11, 6.4), layout="constrained")
    for panel, (name, strip) in zip(panels.flat, peer.STRIPS.items()):
        for label, points, style in (("AeWeak, adaptive", sorted(strips[name]["adaptive"], key=lambda point: point["tolerance"]), "o-"), ("QuantLib, finite differences", curves[name], "s-")):
            panel.loglog([point["seconds"] for point in points], [point["error"] for point in points], style, label=label)
        panel.axhline(strip.error, color="grey", linestyle=":", label="The error to reach")
        panel.set(title=strip.title, xlabel="Seconds for the strip", ylabel="Largest error", xlim=(5e-6, 20))
        panel.grid(alpha=0.3)
    panels.flat[-1].axis("off")
    panels.flat[-1].legend(*panels.flat[0].get_legend_handles_labels(), loc="center", frameon=False)
    figure.savefig(ROOT / "docs/figures/error-against-time.svg", metadata={"Date": None, "Creator": None})


def strip_row(name: str, measured: dict, points: list[dict]) -> list[str]:
    strip = peer.STRIPS[name]
    us = next(point for point in measured["adaptive"] if point["tolerance"] == strip.error)
    them = min((point for point in points if point["error"] <= strip.error), key=lambda point: point["seconds"], default=points[-1])
    return [strip.title, f"{strip.error:g}", f"{duration(us['seconds'])} ({us['error']:.0e})",
            f"{duration(them['seconds'])} ({them['error']:.0e})", " × ".join(map(str, them["grid"])),
            times(them["seconds"] / us["seconds"]), times(them["solve"] / us["seconds"]), f"{measured['greeks']:.1f}"]


def main() -> None:
    subprocess.run(["dotnet", "build", "-c", "Release", "--disable-build-servers", PROJECT], check=True, stdout=subprocess.DEVNULL)
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    strips = ours("strips")
    curves = {name: peer.finite_differences(strip, strips[name]["peerTruth"]) for name, strip in peer.STRIPS.items()}
    table(["Strip", "Error to reach", "AeWeak (error)", f"QuantLib {peer.ql.__version__} (error)", "Its grid", "Times as fast", "Against one solve", "Greeks over price"],
          *(strip_row(name, strips[name], curves[name]) for name in peer.STRIPS))
    plot(strips, curves)

    analytic = {name: peer.analytic(name, strips[name]["peerTruth"]) for name in peer.ANALYTIC}
    table(["Strip by `closedForm`", "AeWeak", "QuantLib (error)", "Times as fast"],
          *([peer.STRIPS[name].title, duration(strips[name]["closedForm"]), f"{duration(seconds)} ({error:.0e})", times(seconds / strips[name]["closedForm"])]
            for name, (seconds, error) in analytic.items()))
    table(["Ratio", "Value"], *([name, times(value)] for name, value in ours("ratios").items()))

    simulation, peer_rate = ours("simulation"), peer.path_steps_per_second()
    table(["Simulation", "AeWeak", "The other", "Times as fast"],
          ["Path-steps a second: `euler`, and QuantLib's Monte Carlo", f"{simulation['pathStepsPerSecond'] / 1e6:.0f} million", f"{peer_rate / 1e6:.1f} million",
           times(simulation["pathStepsPerSecond"] / peer_rate)],
          [f"Double Heston to 0.01: `auto` (estimate {simulation['autoEstimate']:.2g}), and `euler` ({simulation['eulerSteps']} steps, {simulation['eulerPaths']:.1e} paths)",
           duration(simulation["autoSeconds"]), duration(simulation["eulerSeconds"]), times(simulation["eulerSeconds"] / simulation["autoSeconds"])])


if __name__ == "__main__":
    main()
