"""Time every explorer from a change of value to its new picture, and check that updates leak nothing.

    python validation/benchmark_widgets.py [--steps 40] [--updates 1000] [--only SelectionExplorer]

Times are CPU time, and include the fit, the drawing, the SVG and the HTML, but not the trip to a browser.
The exit status is 1 if a slider's median is over 25 ms, if that of a dragged point is over 16, or on a leak.
"""

import argparse
import gc
import platform
import statistics
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import ipywidgets
import numpy as np
from matplotlib.artist import Artist

import ipwmeta as im
import ipwmeta_widgets as iw
from ipwmeta_widgets.core.controls import Count, Slider, is_shown

TARGET_MS, DRAG_TARGET_MS = 25, 16
# Caches fill during the warm-up. One leaked picture in each update would be several megabytes.
LEAK_LIMIT_KB = 1000
NAMES = [name for name in iw.__all__ if name.endswith(("Explorer", "Comparison")) and name != "Explorer"]
ON_SCENARIOS = ("SimulationExplorer", "FunnelExplorer", "CoverageExplorer", "PetPeeseExplorer")
ONE_MODEL = (
    "CurveExplorer",
    "DrawerExplorer",
    "HeterogeneityExplorer",
    "IdentificationExplorer",
    "ModelAverageExplorer",
    "StepModelExplorer",
    "RegistryCopasExplorer",
)


def cases(name: str) -> Iterator[tuple[str, Callable[[], Any]]]:
    """Yield the default explorer, and harder ones: 73 trials, and two parameters."""
    explorer = getattr(iw, name)
    large = () if name in ON_SCENARIOS else (im.datasets.antidepressants(look_alike=True),)
    yield "default", explorer
    if large:
        yield "73 trials", lambda: explorer(*large)
    if name == "CurveExplorer":
        yield "73 trials, worst curve, revealed", lambda: explorer(*large, shape="worst", reveal=True)
    if name not in ONE_MODEL:
        yield "2-probit", lambda: explorer(*large, selection="2-probit")


def sliders(explorer: Any) -> dict[str, Any]:
    """Return the sliders that a reader can see, and those that the points of a curve work."""
    points = explorer.controls["points"].sliders if "points" in explorer.controls else ()
    seen = {n: c for n, c in explorer.controls.items() if isinstance(c, Slider | Count) and is_shown(c)}
    return {f"point {number}": slider for number, slider in enumerate(points, 1)} | seen


def positions(slider: Any, count: int) -> list[float]:
    """Return distinct values across a slider's range, as a drag would send them."""
    steps = np.unique(np.linspace(0, (slider.max - slider.min) / slider.step, count).round())
    return [value for value in (slider.min + slider.step * steps).tolist() if value != slider.value]


def milliseconds(action: Callable[..., object], *arguments: object) -> float:
    """Time one call."""
    start = time.process_time()
    action(*arguments)
    return 1000 * (time.process_time() - start)


def time_explorer(name: str, steps: int) -> bool:
    """Print a row for each case, with its slowest slider, and say whether all met the target."""
    met = True
    for case, make in cases(name):
        make().close()  # imports and fonts are paid for once in a session
        opening, explorer = milliseconds(lambda make=make: make().close()), make()
        times = {}
        for control, slider in sliders(explorer).items():
            times[control] = [milliseconds(setattr, slider, "value", v) for v in positions(slider, steps)]
            explorer.reset()
        explorer.close()
        slowest = max(times, key=lambda control: statistics.median(times[control]))
        median, overall = statistics.median(times[slowest]), np.concatenate(list(times.values()))
        drags = [statistics.median(times[control]) for control in times if control.startswith("point ")]
        met &= median <= TARGET_MS and max(drags, default=0) <= DRAG_TARGET_MS
        print(
            f"| {name} | {case} | {opening:.0f} | {np.median(overall):.0f} | "
            f"{np.quantile(overall, 0.95):.0f} | {slowest}: {median:.0f}"
            + f"; slowest point: {max(drags, default=0):.0f}" * bool(drags)
            + " |"
        )
    return met


def census() -> tuple[int, int]:
    """Count the live matplotlib artists, figures among them, and the live widgets."""
    gc.collect()
    kinds = [type(thing) for thing in gc.get_objects()]
    artists, widgets = (sum(issubclass(kind, base) for kind in kinds) for base in (Artist, ipywidgets.Widget))
    return artists, widgets


def check_leaks(name: str, updates: int) -> bool:
    """Print what grew over many updates, and what outlived `close`. Say whether all is well."""
    getattr(iw, name)().close()
    before, explorer = census(), getattr(iw, name)()
    slider = next(iter(sliders(explorer).values()))
    sweep = positions(slider, 50)

    def drag(slider: Any, count: int) -> tuple[int, int, int]:
        for value in np.resize(sweep, count)[::-1].tolist():
            slider.value = value
        return *census(), tracemalloc.get_traced_memory()[0] // 1000

    tracemalloc.start()
    warm = drag(slider, 2 * len(sweep))
    artists, widgets, memory = np.subtract(drag(slider, updates), warm)
    tracemalloc.stop()
    explorer.close()
    del explorer, slider
    left = int(np.subtract(census(), before).sum())
    print(f"| {name} | {artists} | {widgets} | {memory} | {left} |")
    return bool(artists <= 0 and widgets <= 0 and memory < LEAK_LIMIT_KB and left <= 0)


def main() -> int:
    """Run the benchmark."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--steps", type=int, default=40, help="positions of each slider")
    parser.add_argument("--updates", type=int, default=1000, help="updates in the leak check; 0 skips it")
    parser.add_argument("--only", choices=NAMES, action="append", help="one explorer; may be repeated")
    options = parser.parse_args()
    names = options.only or NAMES
    print(f"Python {platform.python_version()} on {platform.machine()}; milliseconds of CPU time\n")
    print("| Explorer | Case | Opening | Median step | 95th percentile | Slowest slider's median |")
    print("|---|---|---|---|---|---|")
    passed = [time_explorer(name, options.steps) for name in names]
    if options.updates:
        print(f"\nGrowth over {options.updates} updates\n")
        print(
            "| Explorer | Artists | Widgets | Memory (kB) | Objects left after close |\n|---|---|---|---|---|"
        )
        passed += [check_leaks(name, options.updates) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
