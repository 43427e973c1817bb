"""Check the lab's key, and the fairness of its marks, on every seed that instructors are advised to use.

Usage: python validation/lab_key.py [EVERY]

For each seed, the key's page is run, and a student with the usual plan and a bootstrap seed of their own is
marked. So is one who calls task 4's functions with their default intervals, and must lose both marks.
Every other plan is marked on one seed in EVERY (default: 40). The exit status is 1 if anything fails.
"""

import contextlib
import io
import json
import sys
from unittest.mock import patch

import numpy as np

import ipwmeta as im
from ipwmeta_widgets.live.marking.agreement import RESAMPLING
from ipwmeta_widgets.live.marking.tasks import MARKERS, key_for
from ipwmeta_widgets.live.sources import book_source, page_file
from ipwmeta_widgets.teaching.lab import COURSE, SEEDS, records
from ipwmeta_widgets.teaching.lab.key import course_world

USUAL = ("1-logit", "bootstrap")
PLANS = [(name, interval) for name, found in im.SELECTION_FUNCTIONS.items() for interval in found.intervals]


def run_page() -> None:
    """Run the key's cells, and then the one for a student's seed with each seed."""
    cells = json.loads(page_file(book_source(), "lab-key").read_bytes())["cells"]
    setup, answers, *for_class = ("".join(cell["source"]) for cell in cells if cell["cell_type"] == "code")
    names: dict[str, object] = {}
    with contextlib.redirect_stdout(io.StringIO()):
        for source in (setup, *(answers.replace("seed = 1", f"seed = {seed}") for seed in SEEDS), *for_class):
            exec(source, names)
    print(f"The key's page runs for {len(SEEDS)} seeds. Task 6's exceptions: {names['surprises']}")


def recorded(**values: object) -> dict[str, object]:
    with patch.object(records, "display") as display:
        records.record(1, 0, COURSE, **values)
    return json.loads(json.dumps(display.call_args.kwargs["metadata"]["ipwmeta"]["record"]["values"]))


def mark(seed: int, selection: str, interval: str) -> tuple[list[str], float]:
    """Return each mark that is wrongly lost or given, and how far the limits are from the key's."""
    studies, same = im.simulate(course_world(COURSE), rng=seed), {"method": interval, "rng": 1000 + seed}
    dl, fit = im.dersimonian_laird(studies), im.ipw(studies, selection)
    everything, result = im.dersimonian_laird(studies.revealed()), fit.summary(**same)
    work = recorded(
        selection=selection,
        interval=interval,
        odds_ratio=round(np.exp(dl.mu), 2),
        limits=np.exp(dl.confidence_interval()).round(2),
        egger=im.egger(studies),
        fit=fit,
        result=result,
        missing=np.sqrt(studies.unpublished_n).sum(),
        put_back=(fit.weights - 1) @ np.sqrt(studies.n),
        stronger=im.beta_sensitivity(studies, selection, **same),
        missed=im.missed_trials_sensitivity(studies, selection, **same),
        everything=everything,
        closer=abs(fit.mu - everything.mu) < abs(dl.mu - everything.mu),
        refit=im.ipw(studies.replace(unpublished_n=studies.unpublished_n[seed % 2 :: 2]), selection),
    ) | {"funnel": {"kind": "figure", "labelled": True}}
    key = key_for(studies, work, work)
    tests = [test for marker in MARKERS.values() for test in marker(work, key)]
    faults = [f"{name} {why}" for test in tests for name, why in test.items() if why]
    if (selection, interval) == USUAL:
        defaults = recorded(
            stronger=im.beta_sensitivity(studies), missed=im.missed_trials_sensitivity(studies)
        )
        faults += [
            "a default interval is accepted" for test in MARKERS[4](defaults, key) if not any(test.values())
        ]
    gap = 0.0
    if interval == "bootstrap":
        own, right = (np.log([each.low, each.high]) for each in (result, key.result))
        gap = np.abs(own - right).max() / np.ptp(right)
    return [f"seed {seed}, {selection}, {interval}: {fault}" for fault in faults], gap


if __name__ == "__main__":
    every = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    run_page()
    cases = [(seed, *USUAL) for seed in SEEDS]
    cases += [
        (seed, *plan) for at, plan in enumerate(PLANS) if plan != USUAL for seed in SEEDS[at % every :: every]
    ]
    with im.quiet():
        faults, gaps = zip(*(mark(*case) for case in cases), strict=True)
    print(*(fault for each in faults for fault in each), sep="\n")
    print(f"{sum(not each for each in faults)} of {len(cases)} labs ({len(PLANS)} plans) are marked rightly.")
    print(f"Other resamples moved a limit by up to {max(gaps):.3f} of the length; {RESAMPLING} is allowed.")
    sys.exit(any(faults))
