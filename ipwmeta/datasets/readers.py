"""Turning the downloaded files into trials."""

import csv
import warnings
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from ipwmeta import _extras
from ipwmeta.datasets.trials import Analyses, Trial
from ipwmeta.effects import log_odds_ratio

#: The numbers of published and unpublished placebo-controlled trials of each drug that `cipriani` offers.
CIPRIANI_COUNTS = {
    "amitriptyline": (24, 5),
    "bupropion": (15, 8),
    "citalopram": (10, 3),
    "escitalopram": (16, 5),
    "fluoxetine": (27, 13),
    "mirtazapine": (6, 7),
    "nefazodone": (7, 3),
    "paroxetine": (36, 12),
    "reboxetine": (4, 7),
    "sertraline": (18, 5),
    "venlafaxine": (19, 4),
    "vilazodone": (4, 4),
    "vortioxetine": (12, 2),
}
#: The numbers of experiments in and outside journals, for each group of raters that `lehmann` offers.
LEHMANN_COUNTS = {"men": (28, 17), "women": (16, 20)}

# The file's standard errors reproduce their formula to within this, as a variance.
_PRECISION = 1e-7
_LARGEST_TRIAL = 2000


def read_antidepressants(path: Path) -> Analyses:
    """Read Turner's trials: "all" has the journal's result where there is one, and "fda" only the FDA's."""
    table = _extras.require("rdata", "data").read_rda(path)["antidepressants"]
    mixed, fda = [], []
    for row in table.to_dict("records"):
        regulator = float(row["Nonstandardized_effect_size"]), float(row["Nonstandardized_SE"])
        g, se = regulator
        if row["Published"]:
            g, se = float(row["Standardized_effect_size"]), float(row["Standardized_SE"])
        trial = f"{row['Drug']} {row['Study']}", bool(row["Published"]), trial_size(g, se)
        mixed.append(Trial(*trial, g, se))
        fda.append(Trial(*trial, *regulator))
    return {"all": mixed, "fda": fda}


def trial_size(g: float, se: float) -> int:
    """Find the smallest n₁ + n₂ for which whole arm sizes give se² = 1/n₁ + 1/n₂ + g²/(2(n₁ + n₂ − 2))."""
    total = np.arange(4.0, _LARGEST_TRIAL)
    reciprocals = se**2 - g**2 / (2 * (total - 2))
    # The arms have sum `total` and product total/reciprocals, so they are the roots of a quadratic.
    product = total / np.maximum(reciprocals, _PRECISION)
    arm = np.maximum(np.round(total / 2 - np.sqrt(np.maximum(total**2 / 4 - product, 0)) - 1e-9), 1)
    fits = np.abs(1 / arm + 1 / (total - arm) - reciprocals) < _PRECISION
    if not fits.any():
        raise ValueError(f"No whole arm sizes give g = {g} a standard error of {se}.")
    return int(total[fits][0])


def read_cipriani(path: Path) -> Analyses:
    """Read Cipriani's arms, and compare each drug with placebo in every trial that has both."""
    import openpyxl

    with warnings.catch_warnings(), path.open("rb") as file:
        warnings.filterwarnings("ignore", "Unknown extension", UserWarning)  # formatting that we do not read
        sheet = openpyxl.load_workbook(file, read_only=True, data_only=True).worksheets[0]
        header, *rows = sheet.iter_rows(min_row=3, max_col=5, values_only=True)
    trials: dict[str, dict[str, list[dict[str, Any]]]] = defaultdict(lambda: defaultdict(list))
    for arm in (dict(zip(header, row, strict=True)) for row in rows if row[0] is not None):
        # A dose may follow the drug's name.
        trials[str(arm["StudyID"]).strip()][arm["Drug"].split()[0].lower()].append(arm)
    analyses: Analyses = {drug: [] for drug in CIPRIANI_COUNTS}
    for label, arms in trials.items():
        for drug in analyses.keys() & arms.keys():
            if len(arms["placebo"]) == 1 and (trial := _against_placebo(label, arms[drug], *arms["placebo"])):
                analyses[drug].append(trial)
    return analyses


def _against_placebo(label: str, doses: list[dict[str, Any]], placebo: dict[str, Any]) -> Trial | None:
    """Pool the dose arms. A trial with no size is of no use, nor is a published one with no result."""
    sizes, responders = (
        [arm[column] for arm in (*doses, placebo)] for column in ("No_randomised", "Responders")
    )
    published = str(placebo["Year_Published"]).lower() != "unpublished"
    if "*" in sizes or (published and "*" in responders):
        return None
    if "*" in responders:
        return Trial(label, published, sum(sizes), None, None)
    # This is `log_odds_ratio`, but for rounding: the shipped scoreboard was computed in this order.
    events = np.array([sum(responders[:-1]), responders[-1]], dtype=float)
    cells = np.array([events, [sum(sizes[:-1]), sizes[-1]] - events])
    cells += 0.5 * (cells == 0).any()
    log_odds = np.log(cells[0] / cells[1])
    return Trial(
        label, published, sum(sizes), float(log_odds[0] - log_odds[1]), float(np.sum(1 / cells) ** 0.5)
    )


def read_axfors(path: Path) -> Analyses:
    """Read the hydroxychloroquine trials of Axfors et al., and leave those of chloroquine."""
    rows = [row for row in _csv_rows(path) if row["hcq_cq"] == "hcq"]
    columns = ("hcq_arm_event", "hcq_arm_total", "control_arm_event", "control_arm_total")
    results = log_odds_ratio(*([int(row[column]) for row in rows] for column in columns))
    return {
        "hcq": [
            Trial(row["acronym"], row["Published"] == "Published", int(n), float(effect), float(se))
            for row, effect, se, n in zip(rows, *results, strict=True)
        ]
    }


def read_lehmann(path: Path) -> Analyses:
    """Read the experiments of Lehmann et al., by who gave the ratings."""
    analyses: Analyses = {raters: [] for raters in LEHMANN_COUNTS}
    for row in _csv_rows(path):
        result = int(row["Total.SampleSize"]), float(row["yi"]), float(row["vi"]) ** 0.5
        trial = Trial(row["Short_Title"], row["Source_Type"] == "Journal", *result)
        analyses[{"Males": "men", "Females": "women"}[row["Gender"]]].append(trial)
    return analyses


def _csv_rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))
