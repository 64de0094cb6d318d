"""The picture of a sweep."""

import importlib.util
import math
import statistics
from collections.abc import Sequence

from lowmem._api.sweep.rows import SweepRow


def can_draw() -> bool:
    return importlib.util.find_spec("matplotlib") is not None


def draw(rows: Sequence[SweepRow], count: int, path: str) -> None:
    # Not through pyplot, which keeps global state and may open a window.
    from matplotlib.figure import Figure

    figure = Figure(figsize=(7, 4.4), dpi=110, layout="constrained")
    axes = figure.subplots()
    axes.set(xscale="log", yscale="log", xlabel="peak memory S (bytes)", ylabel="time T (seconds)")
    axes.set_title(f"Time against memory, {count} values")
    axes.grid(alpha=0.25)
    axes.margins(0.12)
    rows = [row for row in rows if row.peak_bytes]
    for label, marker, cut_off in (("measured", "o", False), ("cut off: T is higher", "^", True)):
        if points := [(row.peak_bytes, row.seconds) for row in rows if row.cut_off == cut_off]:
            axes.plot(*zip(*points, strict=True), marker, label=label, zorder=3)
    for row in rows:
        place = (row.peak_bytes, row.seconds)
        axes.annotate(f"β = {row.beta:.2f}", place, (6, 4), textcoords="offset points", size=8)
    if whole := [row for row in rows if not row.cut_off]:
        product = statistics.median_low(row.seconds * row.peak_bytes**2 for row in whole)
        limits = {"xlim": axes.get_xlim(), "ylim": axes.get_ylim()}
        sizes = limits["xlim"]
        label = f"$T \\cdot S^2 = 3^{{{count}}}$, times a fitted constant"
        axes.plot(sizes, [product / math.pow(size, 2) for size in sizes], "k--", lw=1, label=label)
        axes.set(**limits)
    if rows:
        axes.legend()
    figure.savefig(path)
