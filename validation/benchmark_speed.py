"""Time the estimators against R in one run, then measure how time and memory grow.

Usage: python validation/benchmark_speed.py    (needs Rscript with metafor, and an otherwise idle computer)
"""

import platform
import shutil
import subprocess
import sys
import tempfile
import timeit
import tracemalloc
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import scipy

import ipwmeta as im
from ipwmeta.methods import METHODS
from ipwmeta.sensitivity.corners import Ranking

MODELS = [("1-logit", "exact"), ("2-probit", "paper"), ("2-probit", "exact")]


def milliseconds(work: Callable[[], object], repeats: int = 15) -> float:
    """Return the median time of `work`."""
    return 1000 * float(np.median(timeit.repeat(work, number=1, repeat=repeats)))


def bootstrap(fit: im.IPWFit, n_resamples: int = 1000) -> np.ndarray:
    """Draw and refit the resamples. A fit remembers integer seeds, so this passes a generator."""
    return fit.bootstrap(n_resamples=n_resamples, rng=np.random.default_rng(1))["mu"]


def against_r(studies: im.Studies) -> None:
    """Print our time, R's time on the same resamples, and how well the two sets of estimates agree."""
    one, paper, exact = (im.ipw(studies, selection, solver=solver) for selection, solver in MODELS)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        studies.to_frame().to_csv(folder / "trials.csv", index=False)
        for name, fit in (("uniroot", one), ("nlminb", paper)):
            spread = np.sqrt(studies.se**2 + fit.tau2)
            draws = np.random.default_rng(1).normal(fit.mu, spread, (1000, studies.n_published))
            np.savetxt(folder / f"{name}-draws.csv", draws, delimiter=",")
        subprocess.run(["Rscript", Path(__file__).with_suffix(".R"), folder], check=True)
        r = pd.read_csv(folder / "times.csv").iloc[0]
        for name, fit in (("uniroot", one), ("nlminb", paper)):
            gap = np.abs(np.loadtxt(folder / f"{name}-mu.csv") - bootstrap(fit))
            print(
                f"{fit.method} against {name}: median gap in mu {np.median(gap):.1e}, largest {gap.max():.1e}"
            )

    print(
        f"\n{r['versions']}\n| Work | ipwmeta (ms) | R (ms) | Times faster | Target |\n|---|---|---|---|---|"
    )
    for work, ours, theirs, target in (
        ("1,000 bootstrap fits, 1-logit", partial(bootstrap, one), r["uniroot"], 25),
        ("1,000 bootstrap fits, 2-probit, paper's solver", partial(bootstrap, paper), r["nlminb"], 10),
        ("1,000 bootstrap fits, 2-probit, exact solver", partial(bootstrap, exact), r["nlminb"], 5),
        ("Preston fit and interval", lambda: im.preston(studies).confidence_interval(), r["selmodel"], 300),
    ):
        time = milliseconds(ours)
        print(f"| {work} | {time:.1f} | {theirs:.0f} | {theirs / time:.1f} | {target} |")
    copas = milliseconds(lambda: im.copas(studies).confidence_interval())
    print(f"| Copas fit and profile interval | {copas:.1f} | | | 100 ms |")


def comparators(studies: im.Studies) -> None:
    """Print the time of a fit with its interval, for the comparators that run on request."""
    print(f"\n| Fit and interval, {studies.n_total} trials | Time (ms) | Target (ms) |\n|---|---|---|")
    for name in ("REML", "Hartung-Knapp", "PET-PEESE", "Step model", "Registry Copas", "Bias bound"):
        time = milliseconds(lambda name=name: METHODS[name].fit(studies).confidence_interval())
        print(f"| {name} | {time:.1f} | 50 |")


def repeated(studies: im.Studies, times: int) -> im.Studies:
    """Return the same trials, `times` over."""
    columns = (studies.effect, studies.se, studies.sizes(), studies.unpublished_n)
    return im.Studies(*(np.tile(column, times) for column in columns), direction=studies.direction)


def growth(studies: im.Studies) -> None:
    """Print the bootstrap's time at 10 and 100 times the size, and its peak memory at 10,000 trials."""
    print(
        "\n| Bootstrap | Base (ms) | Trials ×10 | Trials ×100 | Resamples ×10 | Resamples ×100 | Peak (MB) |"
    )
    print("|---|---|---|---|---|---|---|")
    for selection, solver in MODELS:
        fits = {k: im.ipw(repeated(studies, k), selection, solver=solver) for k in (1, 10, 100, 200)}
        base = milliseconds(partial(bootstrap, fits[1]))
        works = [partial(bootstrap, fits[k]) for k in (10, 100)]
        works += [partial(bootstrap, fits[1], 1000 * k) for k in (10, 100)]
        ratios = " | ".join(f"×{milliseconds(work, 3) / base:.1f}" for work in works)
        tracemalloc.start()
        bootstrap(fits[200])
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"| {fits[1].method} | {base:.1f} | {ratios} | {peak:.0f} |")
    if sys.platform == "linux":
        import resource

        print(
            f"\nPeak of the whole process: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3:.0f} MB"
        )


def model_average(studies: im.Studies) -> None:
    """Print the model average's time and peak memory on these trials, and on simulated reviews of 2,000."""
    print("\n| Model average | Time (ms) | Peak (MB) | Numerical error | Target |\n|---|---|---|---|---|")
    cases = [(f"{studies.n_total} trials", studies, 15, "30 ms")]
    for selection, beta, mu in [("1-logit", 2, -0.5), ("1-logit", 7, 0), ("2-probit", (0.7, 0), 0)]:
        scenario = im.Scenario(n_studies=2000, tau=0.3, selection=selection, beta=beta, mu=mu)
        name = f"2,000 trials, {selection}, β = {beta}, μ = {mu}"
        cases.append((name, im.simulate(scenario, rng=1), 1, "5 s, 500 MB"))
    for name, trials, repeats, target in cases:
        time = milliseconds(partial(im.model_average, trials), repeats)
        tracemalloc.start()
        error = im.model_average(trials).numerical_error
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"| {name} | {time:.0f} | {peak:.0f} | {error:.1%} | {target} |")


def range_and_tipping_ratio(studies: im.Studies) -> float:
    """Do all that the range's target counts."""
    found = im.selection_range(studies, ratio=4)
    found.confidence_interval()
    return found.tipping_ratio


def thinning_error(studies: im.Studies, ratio: float) -> float:
    """Return the most that thinning moves an end of the range or its interval, over the interval's length."""
    found, every = im.selection_range(studies, ratio=ratio), Ranking.of(studies).corners(ratio, thin=False)
    reach = scipy.special.ndtri(0.975) * every.se
    exact = np.array([every.mu.min(), every.mu.max(), (every.mu - reach).min(), (every.mu + reach).max()])
    return float(np.abs([*found.estimates, *found.confidence_interval()] - exact).max() / np.ptp(exact))


def selection_range(studies: im.Studies) -> None:
    """Print the range's time, peak memory and error from thinning, on these trials and on 2,000 simulated."""
    print("\n| Range and tipping ratio | Tipping ratio | Time (ms) | Peak (MB) | Thinning error | Target |")
    print("|---|---|---|---|---|---|")
    cases = [(f"{studies.n_total} trials", studies, 15, "20 ms")]
    for size, selection, beta, mu, repeats, target in [
        (73, "1-logit", 2, -0.1, 15, "20 ms"),
        (2000, "1-logit", 2, -0.5, 3, "3 s, 300 MB, 1%"),
        (2000, "1-logit", 7, 0, 3, "3 s, 300 MB, 1%"),
        (2000, "2-probit", (0.7, 0), -0.3, 3, "3 s, 300 MB, 1%"),
    ]:
        scenario = im.Scenario(n_studies=size, tau=0.3, selection=selection, beta=beta, mu=mu)
        name = f"{size:,} trials, {selection}, β = {beta}, μ = {mu}"
        cases.append((name, im.simulate(scenario, rng=1), repeats, target))
    for name, trials, repeats, target in cases:
        time = milliseconds(partial(range_and_tipping_ratio, trials), repeats)
        tracemalloc.start()
        tipping = range_and_tipping_ratio(trials)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        error = max(thinning_error(trials, ratio) for ratio in (4, 30, np.inf))
        print(f"| {name} | {tipping:.3g} | {time:.1f} | {peak:.0f} | {error:.2%} | {target} |")


def main() -> None:
    """Run the benchmarks."""
    if not shutil.which("Rscript"):
        sys.exit("This needs Rscript and the R package metafor (on Debian: apt-get install r-cran-metafor).")
    studies = im.datasets.antidepressants(look_alike="if-missing")
    print(
        f"{studies}\nPython {platform.python_version()}, numpy {np.__version__}, scipy {scipy.__version__}\n"
    )
    with im.quiet():
        against_r(studies)
        comparators(studies)
        growth(studies)
        model_average(studies)
        selection_range(studies)


if __name__ == "__main__":
    main()
