"""The report's figures, with their captions."""

import base64
import io
import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure

from ipwmeta import plots
from ipwmeta.averaging import model_average
from ipwmeta.errors import quiet
from ipwmeta.io.safe_output import printable
from ipwmeta.notes import joined
from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.report.results import Results
from ipwmeta.results import Fit
from ipwmeta.sensitivity import Sensitivity
from ipwmeta.status import Status

_ROWS_ON_A_PAGE = 36
_MOST_FOREST_PAGES = 6
# Text stays text, so that the reader's fonts supply any script; the salt makes the file reproducible.
_SVG = {"svg.fonttype": "none", "svg.hashsalt": "ipwmeta"}
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


class Picture(NamedTuple):
    """A figure with its caption. Without an `address`, the caption says why it was not drawn."""

    title: str
    caption: str
    address: str = ""


def draw_pictures(analysis: Results) -> dict[str, list[Picture]]:
    """Return the figures of each section of the report."""
    with quiet(), matplotlib.style.context(["default", _SVG]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        return {
            "range": _range(analysis),
            "methods": _methods(analysis),
            "trials": [*_forests(analysis), _funnel(analysis)],
            "selection": _selection(analysis),
            "sensitivity": _sensitivities(analysis),
        }


def _picture(title: str, caption: str, draw: Callable[..., object], height: float = 3.9) -> Picture:
    figure, buffer = Figure(figsize=(7.0, height), layout="constrained"), io.StringIO()
    draw(ax=figure.add_subplot())
    figure.savefig(buffer, format="svg", metadata=_NO_METADATA)
    encoded = base64.b64encode(printable(buffer.getvalue()).encode("utf-8")).decode("ascii")
    return Picture(title, caption, f"data:image/svg+xml;base64,{encoded}")


def _range(analysis: Results) -> list[Picture]:
    found = analysis.selection_range
    if isinstance(found, str) or not analysis.adjusts:
        return []
    caption = (
        "The selection ratio is how many times as likely to be published the most favourable result was as "
        "the least. The dark band holds IPW's estimate for every rising curve that fits the registry and is "
        "no steeper than that, and the pale band its interval. Marks are the named selection functions."
    )
    draw = partial(plots.selection_range, found, list(analysis.fits), level=analysis.level)
    return [_picture("The range over selection functions", caption, draw, 2.9)]


def _methods(analysis: Results) -> list[Picture]:
    table = analysis.shown
    # Each estimate once: with the chosen interval where that applies, and otherwise with the bootstrap.
    rank = table["interval"].map({analysis.interval: 0, "bootstrap": 1}).fillna(2)
    table = table.loc[rank.groupby([table[key] for key in ("method", "selection", "solver")]).idxmin()]
    table = table.sort_index()
    caption = f"Each estimate with its {100 * analysis.level:g}% interval. A hollow marker is a doubtful one."
    return [
        _picture("The methods side by side", caption, partial(plots.forest, table), 1.2 + 0.22 * len(table))
    ]


def _forests(analysis: Results) -> list[Picture]:
    studies, title = analysis.studies, "Forest plot"
    caption = "Each published trial with its interval, and the summary's estimates as diamonds."
    pages = math.ceil(studies.n_published / _ROWS_ON_A_PAGE)
    if pages > _MOST_FOREST_PAGES:
        return [Picture(title, "There are too many trials to draw; the table of trials lists them.")]
    fits: list[Fit] = [dersimonian_laird(studies)]
    if analysis.adjusts:
        fits.append(analysis._ordered_fit)
    if analysis.adjusted and not analysis.adjusted[1].obstacle:
        fits.append(model_average(studies))
    forest = partial(plots.forest, interval=analysis.interval, **analysis._settings)
    parts = [studies]
    if studies.n_total > _ROWS_ON_A_PAGE:
        caption += " Unpublished trials are in the table of trials." * bool(studies.n_unpublished)
        caption += " Each part has its own axis, and squares compare only within a part." * (pages > 1)
        parts = [
            studies.replace(
                effect=studies.effect[rows],
                se=studies.se[rows],
                n=None,
                labels=[studies.labels[i] for i in rows],
                unpublished_n=(),
            )
            for rows in np.array_split(np.arange(studies.n_published), pages)
        ]
    return [
        _picture(
            title + f", part {number} of {pages}" * (pages > 1),
            caption if number == pages else "",
            partial(forest, part, fits=fits if number == pages else []),
            1.1 + 0.2 * (part.n_total + len(fits)),
        )
        for number, part in enumerate(parts, start=1)
    ]


def _funnel(analysis: Results) -> Picture:
    fit = analysis.fit if analysis.studies.n_unpublished else None
    caption = "Each published effect against its standard error. Dark shading marks p above 0.05."
    caption += " A trial's halo grows with the number of trials that it stands for." * bool(fit)
    return _picture("Funnel plot", caption, partial(plots.funnel, fit or analysis.studies), 4.2)


def _selection(analysis: Results) -> list[Picture]:
    title = "Selection functions"
    if not analysis.adjusts:
        return []
    caption = "The estimated probability that a trial is published, against its t statistic."
    if doubtful := [f"{name} ({fit.status})" for name, fit in analysis.fits.items() if fit.doubtful]:
        caption += f" Doubtful: {joined(doubtful)}."
    return [_picture(title, caption, partial(plots.selection_curves, list(analysis.fits.values())), 4.2)]


def _sensitivities(analysis: Results) -> list[Picture]:
    if analysis.fit is None:
        return []
    missed = "If the search missed some trials"
    if not analysis.adjusts:
        start = (
            "The curve starts from the unadjusted result, and then follows IPW (Huang et al., 2023) with the "
            f"{analysis.selection} selection function."
        )
        if analysis.studies.n is None:
            return [Picture(missed, "It needs the number of participants in each published trial.")]
        return [_curve(missed, analysis.sensitivities["missed"], start)]
    main, steeper = analysis.adjusted[0], "If selection were weaker or stronger"
    if not main.usable:
        reason = f"The {main.interval} interval cannot be used here. The bootstrap would give them."
        return [Picture("Tipping points", reason)]
    results, quoted = analysis.sensitivities, f"the summary's {main.named_interval}, {main.limits}"
    last = _curve(missed, results["missed"], f"With no missed trial the band is {quoted}.")
    if analysis.interval == "asymptotic":
        reason = "The sandwich interval exists only at the estimated β. The bootstrap would give this curve."
        return [Picture(steeper, reason), last]
    band = f"At the registry's estimate the band is {quoted}."
    if analysis.interval == "robust":
        band = f"This band treats each slope as known. Over the slopes allowed, it spans {quoted}."
    return [_curve(steeper, results["beta"], band), last]


def _curve(title: str, result: Sensitivity | str, band: str) -> Picture:
    if isinstance(result, str):
        return Picture(title, result)
    sentences = [band, result.sentence]
    if result.parameter == "beta":
        if Status.EXTREME_SELECTION in result.flags:
            return Picture(
                title, "The fitted function is already so extreme that the size of β means little."
            )
        # β's own interval holds curves that imply other trials than the search found. Everywhere else in the
        # report, the registry allows only those that do not.
        result = replace(result, allowed=None)
    if Status.COLLAPSED in result.flags:
        sentences.append("The interval collapses as trials are added, so it may truly tip sooner.")
    return _picture(title, " ".join(sentences), partial(plots.sensitivity, result), 3.6)
