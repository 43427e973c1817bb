"""Hide trials from real meta-analyses, and count how often each rule for a verdict keeps a conclusion.

Usage: python validation/verdict_rates.py FOLDER [REPLICATES]

FOLDER holds one analysis in each CSV file, in any form that `read_studies` takes. Journals are taken to
favour the side on which the whole analysis lies. Its trials are hidden by each of `HIDING`, and only their
sizes kept. A published part whose unadjusted interval excludes no effect has a conclusion. That is sound if
the interval from all the trials lies on the same side, and otherwise unsound.

Beside the verdict are two other rules: that of version 0.2.0, which asks for IPW's interval and the model
average's, and IPW's interval alone.
"""

import sys
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr

import ipwmeta as im
from ipwmeta.report import Analysis
from ipwmeta.studies import split_trials

#: The chance of publication, from t in the favoured direction and the trials' sizes.
HIDING: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "at random": lambda t, n: np.full(len(t), 0.7),
    "by size": lambda t, n: expit(1 + 1.5 * np.log(n / np.median(n))),
    "1-logit, β = 2": lambda t, n: 2 * expit(-2 * ndtr(-t)),
    "probit in t": lambda t, n: ndtr(t - 0.3),
    "step at significance": lambda t, n: np.where(t > 1.96, 0.95, 0.4),
    "step at no effect": lambda t, n: np.where(t > 0, 0.9, 0.2),
}
LEAST_PUBLISHED, SMALL_TRIAL, CUT_TO, SEED = 3, 10, 5, 1


def read_analyses(folder: Path) -> dict[str, im.Studies]:
    """Read those that give the trials' sizes, and have enough trials to hide one."""
    found = {}
    for path in sorted(folder.glob("*.csv")):
        try:
            studies = im.read_studies(path, direction="positive")
        except im.InputError:
            continue
        if studies.n is not None and studies.n_published > LEAST_PUBLISHED and not studies.n_unpublished:
            found[path.stem] = studies.replace(
                direction="positive" if im.dersimonian_laird(studies).mu > 0 else "negative"
            )
    return found


def side(studies: im.Studies) -> int:
    """Return the side of no effect on which the unadjusted interval lies, or 0."""
    low, high = im.dersimonian_laird(studies).confidence_interval()
    return (low > 0) - (high < 0)


def hide(studies: im.Studies, shown: np.ndarray) -> im.Studies:
    """Keep only the sizes of the trials that are not `shown`."""
    about = {"direction": studies.direction, "measure": studies.measure}
    return split_trials(studies.labels, shown, studies.effect, studies.se, studies.sizes(), **about)


def judge(studies: im.Studies) -> dict[str, bool]:
    """Say which rules keep the conclusion. Only the methods that they use are run."""
    settings = {"level": 0.95, "n_resamples": 1000}
    methods = {"methods": ["DL", "IPW", "Model average"], "selections": "1-logit", "intervals": "bootstrap"}
    table, fit = im.compare(studies, **methods, **settings, rng=SEED), im.ipw(studies)
    main = {"selection": "1-logit", "interval": "bootstrap", "fits": {"1-logit": fit}}
    name = Analysis(studies=studies, comparison=table, seed=SEED, **main, **settings).verdict.name
    null = studies.scale.display(0.0)
    plain, weighted, average = np.sign(table["low"] - null) + np.sign(table["high"] - null)
    by_average = plain == weighted == average
    return {
        "stands": name == "stands",
        "stands or provisional": name in ("stands", "provisional"),
        "0.2.0: stands": by_average and (table["status"] == "ok").all(),
        "0.2.0: stands or provisional": by_average,
        "IPW alone": plain == weighted,
    }


def after_hiding(analyses: dict[str, im.Studies], replicates: int) -> Iterator[dict[str, object]]:
    """Judge every published part that has a conclusion."""
    rng = np.random.default_rng(SEED)
    for name, studies in analyses.items():
        for rule, chance in HIDING.items():
            chances = chance(studies.sign * studies.t, studies.sizes())
            for shown in rng.random((replicates, studies.n_published)) < chances:
                if LEAST_PUBLISHED <= shown.sum() < len(shown) and side(part := hide(studies, shown)):
                    kind = "sound" if side(part) == side(studies) else "unsound"
                    yield {"analysis": name, "hiding": rule, "conclusion": kind} | judge(part)


def after_one_small_trial(analyses: dict[str, im.Studies]) -> Iterator[dict[str, object]]:
    """Add one small unpublished trial to each analysis with a conclusion, whole and cut short."""
    for studies in analyses.values():
        first = {name: getattr(studies, name)[:CUT_TO] for name in ("effect", "se", "n", "labels")}
        for name, part in (("whole", studies), (f"first {CUT_TO} trials", studies.replace(**first))):
            if side(part):
                part = part.replace(direction="positive" if side(part) > 0 else "negative")
                fit = im.dersimonian_laird(part)
                kept = judge(part.replace(unpublished_n=[SMALL_TRIAL]))
                yield {"analyses": name, "z": abs(fit.mu) / fit.se} | kept


def main(folder: Path, replicates: int = 10) -> None:
    """Print the rates."""
    if not (analyses := read_analyses(folder)):
        sys.exit(f"{folder} holds no analysis with sizes and over {LEAST_PUBLISHED} trials.")
    table = pd.DataFrame(after_hiding(analyses, replicates))
    rules = list(table.select_dtypes(bool))
    print(f"{len(analyses)} analyses, {replicates} replicates of each way of hiding. Per cent kept:")
    for keys in (["conclusion"], ["conclusion", "hiding"]) if len(table) else ():
        groups = table.groupby(keys)
        counts = {"parts": groups.size(), "analyses": groups["analysis"].nunique()}
        print((100 * groups[rules].mean()).round(1).assign(**counts).to_string(), end="\n\n")
    small = pd.DataFrame(after_one_small_trial(analyses))
    for name, group in small.groupby("analyses") if len(small) else ():
        print(f"Lost to one trial of {SMALL_TRIAL} participants, of {len(group)} conclusions ({name}):")
        for rule in group.select_dtypes(bool):
            lost = group["z"][~group[rule]]
            print(f"  {rule:<30}{len(lost):>3}" + (f", with |z| up to {lost.max():.2f}" if len(lost) else ""))


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    with im.quiet(), warnings.catch_warnings(action="ignore", category=im.InputWarning):
        main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
