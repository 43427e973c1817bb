"""Draw a selection curve, and see where its estimate lies among those of every rising curve."""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

import ipwmeta as im
from ipwmeta import _checks
from ipwmeta.plots import axes, forests, funnels, sensitivities, style
from ipwmeta.plots.axes import capitalised, short_number
from ipwmeta.plots.forests import Row
from ipwmeta.results import EXTENSION
from ipwmeta.sensitivity.rising import USUAL_RATIO, check_ratio
from ipwmeta.simulation.drawer import published_by_result
from ipwmeta_widgets.core import markup, words
from ipwmeta_widgets.core.controls import Action, Choice, Slider, Tick, show
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.points import Points, PointsPanel
from ipwmeta_widgets.core.sources import call, data_sets, load_source, snippet
from ipwmeta_widgets.explorers.curve import pictures
from ipwmeta_widgets.explorers.curve.shapes import OWN, SHAPES, WORST, points_of

Data = im.Studies | im.Scenario

_INTERVAL = "known-weights"
_OURS = markup.div("ipw-aside", f"Drawing a curve, and the range over curves: {EXTENSION}.")


class _Review(NamedTuple):
    """What no control but the data set changes. `everything` is DL on all trials, if they are known."""

    code: str
    studies: im.Studies
    unlimited: im.SelectionRange
    dl: Row
    everything: Row | None


class CurveExplorer(Explorer):
    """Drag the points of a rising selection curve, and see its estimate within the range over all of them.

    Own curves and their range are extensions in ipwmeta, and no part of Huang et al. (2023).

    ``result`` is the `IPWFit` of the curve, which is its ``selection``. ``interval`` is its 95% interval with
    the weights taken as known, as the range's is, and ``selection_ratio`` its largest weight over its least.
    ``range`` is the `SelectionRange` within the limit.

    Parameters
    ----------
    studies : Studies, Scenario, or a dict of them, optional
        The trials; by default the clopidogrel ones. A scenario is drawn once, with ``rng=1``. A dict offers
        its keys as reviews, and a value may be a function that loads one when it is first chosen.
    dataset : str, optional
        The review to open with; by default the first.
    shape : str
        The curve to start from: "ramp", "cliff", "none", "worst", or a selection function, which is traced at
        six points. "worst", which a button also chooses, follows the limit. Moving a point makes it "own".
    points : array_like, optional
        A curve in place of `shape`: up to six pairs (t, chance), with t in the favoured direction, or a
        chance for each of the shape's six points.
    ratio : float
        The limit on the selection ratio, for the range and the worst curve. ``math.inf`` ticks "unlimited".
    every_curve : bool
        Whether to show the range, and say what it means.
    reveal : bool
        Whether to show what was really published, for trials with hidden results.
    panels : list of str, optional
        Which of "curve", "estimates", "funnel" and "range" to show; by default all.
    """

    _moves: ClassVar = {
        **{name: ["curve", "estimates", "range"] for name in ("ratio", "unlimited")},
        "every_curve": ["estimates", "funnel", "range"],
    }
    _roomy: ClassVar = {"curve": 230, "estimates": 150, "funnel": 230, "range": 230}

    def __init__(
        self,
        studies: Data | Mapping[str, Data | Callable[[], Data]] | None = None,
        *,
        dataset: str | None = None,
        shape: str = "ramp",
        points: ArrayLike | None = None,
        ratio: float = USUAL_RATIO,
        every_curve: bool = True,
        reveal: bool = False,
        panels: Sequence[str] | None = None,
    ) -> None:
        self._data = data_sets(studies, "CurveExplorer")
        self._review = lru_cache(maxsize=None)(self._load)
        self._range = lru_cache(maxsize=16)(im.selection_range)
        dataset = _checks.choice(dataset or next(iter(self._data)), self._data, "data set")
        spared = 14 * bool(self._review(dataset).studies.notice)  # a notice takes a line under every panel
        controls = {
            "dataset": Choice("Review", list(self._data)),
            "shape": Choice("Curve", SHAPES),
            "points": Points(),
            "ratio": Slider("Limit on the selection ratio", 1, 10, 0.1, limits=(1, 1e6)),
            "unlimited": Tick("No limit"),
            "every_curve": Tick("Show range"),
            "reveal": Tick("Reveal real curve"),
            "worst": Action("Worst curve", lambda: self.set(shape=WORST), main=True),
        }
        show(controls["dataset"], len(self._data) > 1)
        self._board = PointsPanel("curve", "Which results get published", 185 - 2 * spared)
        cells = [
            [self._board, Panel("estimates", "The estimates, with 95% intervals", 64)],
            [Panel("funnel", "The trials, sized by weight", 124 - spared), Panel("range", "", 116 - spared)],
        ]
        unlimited = check_ratio(ratio) == math.inf
        settings = {
            "dataset": dataset,
            "shape": "ramp" if shape == OWN else shape,
            "points": points,
            "ratio": USUAL_RATIO if unlimited else ratio,
            "unlimited": unlimited,
            "every_curve": every_curve,
            "reveal": reveal,
        }
        super().__init__(controls, cells, settings, panels)

    def set(self, **values: object) -> None:
        """Set several controls by name, and redraw once. An infinite `ratio` ticks "unlimited"."""
        if isinstance(values.get("ratio"), float) and values["ratio"] == math.inf:
            del values["ratio"]
            values["unlimited"] = True
        super().set(**values)

    def _load(self, dataset: str) -> _Review:
        studies, code = load_source(self._data[dataset], "CurveExplorer")
        with im.quiet():
            unlimited, dl = im.selection_range(studies), forests.fit_row(im.dersimonian_laird(studies), "DL")
            if not studies.has_hidden_results:
                return _Review(code, studies, unlimited, dl, None)
            everything = im.dersimonian_laird(studies.revealed())
        return _Review(
            code, studies, unlimited, dl, forests.fit_row(everything, "All trials", ink=style.ALL_TRIALS)
        )

    def _groups(self) -> dict[str, list[Any]]:
        groups, points = super()._groups(), self.controls["points"]
        groups["ipw-controls"].remove(points)
        return {"ipw-point-row": [points], **groups}

    def _within_limit(self) -> im.SelectionRange:
        review = self._review(self._value("dataset"))
        if self._value("unlimited"):
            return review.unlimited
        return self._range(review.studies, ratio=self._value("ratio"))

    def _adjust(self, name: str) -> None:
        if name == "points":
            self.controls["shape"].value = OWN
        if name == "ratio":
            self.controls["unlimited"].value = False
        if name == "dataset":
            show(self.controls["reveal"], self._review(self._value("dataset")).everything is not None)
        ratio, shape = self.controls["ratio"], self._value("shape")
        (ratio.add_class if self._value("unlimited") else ratio.remove_class)("ipw-idle")
        follows = ("dataset", "shape", "ratio", "unlimited") if shape == WORST else ("dataset", "shape")
        if shape != OWN and name in follows:
            self.controls["points"].assign(points_of(shape, self._within_limit()), "points")

    def _draw(self) -> Findings:
        self.range: im.SelectionRange | None = None
        self.interval: im.Interval | None = None
        self.selection_ratio: float | None = None
        review, found = self._review(self._value("dataset")), self._within_limit()
        studies, (t, chance) = review.studies, np.transpose(self._value("points")).tolist()
        curve = im.SelectionCurve(t, chance)
        fit = im.ipw(studies, curve)
        self.range, self.selection_ratio = found, fit.selection_ratio
        self.interval = im.ipw(studies, curve, beta=fit.beta).confidence_interval(method="robust")
        row = Row("Your curve", fit.mu, *self.interval, style.IPW, interval=_INTERVAL)
        real = review.everything if self._value("reveal") else None
        ranged = found if self._value("every_curve") else None
        # The limit binds the range and the worst curve. Without those it would only distract.
        limit = found.ratio if ranged or self._value("shape") == WORST else math.inf
        self._draw_curve(curve, fit, row, limit, real)
        self._draw_funnel(fit, ranged, real)
        self._draw_estimates(review, row, ranged, real)
        self._draw_range(review, fit.selection_ratio, row, ranged, real)

        sentences = [
            self._about_the_curve(fit, row, limit),
            _about_the_range(found, review.unlimited.tipping_ratio) if ranged else "",
        ]
        if real:
            sentences.append(f"All known results give {words.effect(studies.scale, real.estimate)}.")
        code = snippet(
            review.code,
            f"curve = im.SelectionCurve(\n    t={t},\n    probability={chance},\n)",
            "result = im.ipw(studies, curve)",
            "# The interval takes the weights as known, as the range's does.",
            'interval = im.ipw(studies, curve, beta=result.beta).confidence_interval(method="robust")',
            f"found = {call('im.selection_range', 'studies', ratio=_finite(found.ratio))}" * bool(ranged),
            "everything = im.dersimonian_laird(studies.revealed())" * bool(real),
        )
        return Findings(fit, " ".join(filter(None, sentences)), code, words.cautions(fit), _OURS)

    def _about_the_curve(self, fit: im.IPWFit, row: Row, limit: float) -> str:
        scale, ratio = fit.studies.scale, fit.selection_ratio
        subject = "The worst curve" if self._value("shape") == WORST else "Your curve"
        beyond = ", beyond the limit" * (ratio > limit * (1 + 1e-9))
        if row.low <= 0 <= row.high:
            verdict = "which covers no effect"
        else:
            verdict = (
                "on the other side of no effect"
                if row.estimate * self._within_limit().flat.mu < 0
                else "clear of no effect"
            )
        return (
            f"{subject} (selection ratio {short_number(ratio)}{beyond}) puts the {scale.title} at "
            f"{words.estimate(scale, row)}, {verdict}."
        )

    def _draw_curve(
        self, curve: im.SelectionCurve, fit: im.IPWFit, row: Row, limit: float, real: Row | None
    ) -> None:
        studies, board = fit.studies, self._board
        board.places = curve.t.tolist()
        limits = pictures.t_limits(studies, board.places)
        if pen := board.background(studies, limits, real, notice=studies.notice):
            pictures.curve_frame(pen, limits)
            if real:
                pictures.draw_real_curve(pen, published_by_result(studies))
        pictures.draw_curve(pen := board.marks(), curve, fit)
        pictures.draw_limit(pen, fit, limit)
        pictures.write_estimate(pen, studies.scale, row)

    def _draw_funnel(self, fit: im.IPWFit, found: im.SelectionRange | None, real: Row | None) -> None:
        studies, scale, panel = fit.studies, fit.studies.scale, self._panels["funnel"]
        if pen := panel.background(studies, real, notice=studies.notice):
            funnels.frame(pen, scale, *funnels.funnel_limits(studies, hidden=bool(real)), contours=False)
            if real:
                funnels.draw_hidden(pen, studies)
        funnels.draw_trials(pen := panel.marks(), studies, fit.weights)
        pen.vline(scale.display(fit.mu), style.IPW)
        if found:
            pictures.draw_range_strip(pen, found)

    def _draw_estimates(
        self, review: _Review, row: Row, found: im.SelectionRange | None, real: Row | None
    ) -> None:
        scale, panel = review.studies.scale, self._panels["estimates"]
        others = [review.dl, *filter(None, [real])]
        if pen := panel.background(review.studies, found, real, notice=review.studies.notice):
            names = [row.label, *["Every curve"] * bool(found), *(other.label for other in others)]
            forests.frame(pen, scale, names, _effect_limits(review, real))
            forests.draw_rows(pen, scale, others, first=len(names) - len(others))
            if found:
                pictures.draw_range_strip(pen, found)
                pictures.draw_range_row(pen, found, 1)
        forests.draw_rows(panel.marks(), scale, [row])

    def _draw_range(
        self, review: _Review, ratio: float, row: Row, found: im.SelectionRange | None, real: Row | None
    ) -> None:
        scale, panel = review.studies.scale, self._panels["range"]
        panel.title = "Every rising curve, by steepness" if found else "Your curve, by its steepness"
        if pen := panel.background(review.studies, bool(found), real, notice=review.studies.notice):
            table = sensitivities.range_table(review.unlimited)
            sensitivities.range_frame(pen, review.unlimited, table)
            # The same axis as the estimates', under a name that fits a short panel.
            axes.effect_axis(pen.ax, "y", scale, _effect_limits(review, real), capitalised(scale.symbol))
            del pen.keys["No effect"]  # the legend has two lines without it
            if found:
                sensitivities.draw_range(pen, review.unlimited, table)
            if real:
                pen.hline(scale.display(real.estimate), real.ink, real.label)
        pictures.draw_place(pen := panel.marks(), scale, ratio, row)
        if found:
            pictures.draw_beyond_limit(pen, scale, found.ratio)


def _finite(ratio: float) -> float | None:
    return ratio if ratio < math.inf else None


def _effect_limits(review: _Review, real: Row | None) -> axes.Limits:
    """Return limits that hold the interval of every curve, so that they stay still."""
    return axes.padded(0, review.unlimited.confidence_interval(), review.dl[1:4], real[1:4] if real else ())


def _about_the_range(found: im.SelectionRange, tipping: float) -> str:
    if tipping == math.inf:
        verdict = "none, however steep, takes the interval to no effect"
    elif tipping == 1:
        verdict = "the interval covers no effect even with no selection"
    else:
        verdict = f"it takes a ratio of {short_number(tipping)} for the interval to reach no effect"
    curves = (
        "All rising curves" if found.ratio == math.inf else f"Rising curves up to a ratio of {found.ratio:g}"
    )
    return f"{curves} give {words.span(found.studies.scale, found.estimates)}; {verdict}."
