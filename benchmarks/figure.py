"""Draws each strip's error against its time."""
from pathlib import Path

import matplotlib

import peer

matplotlib.use("svg")
import matplotlib.pyplot as plt


def plot(strips: dict, curves: dict, target: Path) -> None:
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
    figure.savefig(target, metadata={"Date": None, "Creator": None})
