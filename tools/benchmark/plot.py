"""The plot of quality against speed."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from .contenders import METHODS, PEERS, PRESETS

FAMILIES = (
    ("Upscale", PRESETS, "o-", "#0072b2"),
    ("Published methods", METHODS, "s", "#d55e00"),
    ("Peers", PEERS, "^", "#555555"),
)


def plot(
    speeds: Mapping[str, float], panels: Mapping[str, Mapping[str, float]], target: Path
) -> None:
    """One panel for each measure of quality, which gives a figure for each contender."""
    figure = Figure(figsize=(5.5 * len(panels), 4.5), layout="constrained")
    for index, (title, quality) in enumerate(panels.items()):
        axes = figure.add_subplot(1, len(panels), index + 1)
        for family, members, style, colour in FAMILIES:
            points = {name: (speeds[name], quality[name]) for name in members if name in speeds}
            if points:
                axes.plot(*zip(*points.values(), strict=True), style, color=colour, label=family)
            for name, point in points.items():
                at_the_right = speeds[name] > max(speeds.values()) / 2
                side, gap = ("right", -7) if at_the_right else ("left", 7)
                axes.annotate(
                    name, point, (gap, 0), textcoords="offset points", color=colour, ha=side
                )
        axes.set(title=title, xscale="log", xlabel="Speed over znedi3's", ylabel="dB over Lanczos")
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.margins(0.2, 0.1)
        axes.grid(alpha=0.3)
    figure.axes[0].legend(loc="lower left")
    target.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(target, dpi=110)
