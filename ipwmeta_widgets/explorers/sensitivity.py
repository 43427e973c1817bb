"""How much selection, or how many missed trials, it takes to change the conclusion."""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, ClassVar, NamedTuple

import numpy as np

import ipwmeta as im
from ipwmeta import _checks
from ipwmeta.plots import axes, forests, sensitivities, style
from ipwmeta.plots.axes import Limits, short_number
from ipwmeta.plots.forests import Row
from ipwmeta.selection import has_slope
from ipwmeta.sensitivity.result import band_name
from ipwmeta_widgets.core import models, words
from ipwmeta_widgets.core.controls import Action, Count, Slider
from ipwmeta_widgets.core.explorer import Explorer, Findings
from ipwmeta_widgets.core.panel import Panel
from ipwmeta_widgets.core.sources import call, literal, snippet, source_of


class _MissedCurve(NamedTuple):
    """What one selection function gives over all counts of missed trials."""

    missed: im.Sensitivity
    betas: Limits


class SensitivityExplorer(Explorer):
    """Steepen the selection function, or add trials that the search missed, and find the tipping point.

    ``result`` is the `IPWFit` at the chosen β, and ``sensitivity`` the `Sensitivity` over β, both with the
    missed trials added. β follows its estimate until its slider moves, and again after the "estimate" button.

    With one parameter both bands are bootstrap intervals, with ``rng=1``. With two, a slider cannot wait for
    those: the band over the slope treats it as known, and the one over missed trials is the robust interval.

    Parameters
    ----------
    studies : Studies or Scenario, optional
        The trials; by default the clopidogrel ones. A scenario is drawn once, with ``rng=1``.
    selection : str
        The selection function.
    beta : float, optional
        β or, for two parameters, the slope, whose intercept follows the ridge; by default the estimate.
    missed : int
        The number of unpublished trials to add.
    size : float, optional
        The size of each; see `with_missed_trials`.
    panels : list of str, optional
        Which of "beta" and "missed" to show; by default both. With "missed" alone, the sentence is about
        missed trials for as long as β follows its estimate.
    """

    _moves: ClassVar = {"beta": ["beta"], "estimate": ["beta"]}

    def __init__(
        self,
        studies: im.Studies | im.Scenario | None = None,
        *,
        selection: str = "1-logit",
        beta: float | None = None,
        missed: int = 0,
        size: float | None = None,
        panels: Sequence[str] | None = None,
    ) -> None:
        self._source, self._estimated = source_of(studies, "SensitivityExplorer"), True
        self._size = size
        im.with_missed_trials(self._source.studies, 0, size=size)  # rejects a bad size, or studies with no n
        self._missed_curve = lru_cache(maxsize=8)(self._vary_missed)
        self._curve = lru_cache(maxsize=64)(self._vary_beta)
        most = max(self._source.studies.n_published, 10, _checks.count(missed, "missed", 0))
        controls = {
            "selection": models.selection_choice(),
            "missed": Count("Missed trials", 0, most),
            "beta": Slider("Selection strength β"),
            "estimate": Action("Estimate β from the registry", self.estimate, main=True),
        }
        cells = [
            [Panel("beta", "If selection were stronger", 220)],
            [Panel("missed", "If the search had missed trials", 220)],
        ]
        super().__init__(controls, cells, {"selection": selection, "missed": missed, "beta": beta}, panels)

    def estimate(self) -> None:
        """Let β follow its estimate again, as the button does."""
        self._estimated = True
        self.set(missed=self._value("missed"))

    def _studies(self, missed: int) -> im.Studies:
        return im.with_missed_trials(self._source.studies, missed, size=self._size)

    def _vary_missed(self, selection: str, most: int) -> _MissedCurve:
        studies = self._source.studies
        missed = im.missed_trials_sensitivity(
            studies, selection, max_missed=most, size=self._size, **_interval(selection)
        )
        steepest = im.ipw(self._studies(most), selection).beta[-1]
        return _MissedCurve(missed, axes.padded(im.beta_range(studies, selection), steepest, margin=0.0))

    def _vary_beta(self, selection: str, missed: int, betas: Limits) -> im.Sensitivity:
        grid = np.linspace(*betas, 61 if has_slope(selection) else 17)
        return im.beta_sensitivity(self._studies(missed), selection, values=grid, **_interval(selection))

    def _present_curve(self) -> im.Sensitivity:
        slider = self.controls["beta"]
        return self._curve(self._value("selection"), self._value("missed"), (slider.min, slider.max))

    def _adjust(self, name: str) -> None:
        selection, slider = self._value("selection"), self.controls["beta"]
        if name == "selection":
            self._estimated = True
            slider.description = "Slope β₁" if has_slope(selection) else "Selection strength β"
            slider.limits = (-np.inf if has_slope(selection) else 0, np.inf)
            slider.span(*self._missed_curve(selection, self.controls["missed"].max).betas)
        self._estimated &= name != "beta"
        if self._estimated:
            slider.assign(self._present_curve().estimate, "beta")

    def _draw(self) -> Findings:
        selection, missed, beta = map(self._value, ("selection", "missed", "beta"))
        self.sensitivity: im.Sensitivity | None = None
        curve = self.sensitivity = self._present_curve()
        studies, scale, two = curve.studies, curve.studies.scale, has_slope(selection)
        fit = im.ipw(studies, selection, beta=models.beta_on_ridge(studies, selection, beta) if two else beta)
        model, options = ("studies", literal(selection)), _interval(selection)
        if two:
            row = forests.fit_row(fit, interval="robust")._replace(interval=band_name(None))
            check = 'result.confidence_interval(method="robust")'
        else:
            point = im.beta_sensitivity(studies, selection, values=[beta], **options)
            row = Row("IPW", fit.mu, point.low[0], point.high[0], style.IPW, interval="bootstrap")
            check = f"{call('im.beta_sensitivity', *model, values=[beta], **options)}.to_frame()"
        self._draw_curves(curve, fit)

        name, added = "slope" if two else "β", f" and {words.counted(missed, 'missed trial')}" * bool(missed)
        sentence = (
            f"With {name} = {short_number(beta)}{' taken as known' * two}{added}, the {scale.title} is "
            f"{words.estimate(scale, row)}; {_verdict(curve, name)}."
        )
        if self._estimated and "beta" not in self.panels:
            over_missed = self._missed_curve(selection, self.controls["missed"].max).missed
            sentence = _missed_sentence(over_missed, missed)
            check = f"{call('im.ipw', *model)}.{call('confidence_interval', **options)}"
        grid = f"values=np.linspace({curve.values[0]}, {curve.values[-1]}, {len(curve.values)})"
        code = "import numpy as np\n" + snippet(
            self._source.code,
            f"studies = {call('im.with_missed_trials', 'studies', str(missed), size=self._size)}"
            * bool(missed),
            f"sensitivity = {call('im.beta_sensitivity', *model, grid, **options)}",
            models.ridge_code(selection, beta) if two else f"result = {call('im.ipw', *model, beta=beta)}",
            check,
        )
        inherited = [flag.explanation for flag in curve.flags if flag not in fit.flags]
        cautions = words.cautions(fit) + [f"At the registry's estimate: {text}" for text in inherited]
        return Findings(fit, sentence, code, cautions)

    def _draw_curves(self, curve: im.Sensitivity, fit: im.IPWFit) -> None:
        studies, selection, missed = self._source.studies, fit.selection, self._value("missed")
        scale, over_missed = studies.scale, self._missed_curve(selection, self.controls["missed"].max).missed
        panel, betas = self._panels["beta"], (curve.values[0], curve.values[-1])
        if pen := panel.background(selection, betas, notice=studies.notice):
            sensitivities.frame(pen, curve, axes.padded(0, curve.low, curve.high, margin=0.12))
        pen = panel.marks()
        pen.points(fit.beta[-1], scale.display(fit.mu), style.CURSOR, "Chosen")
        sensitivities.draw(pen, curve)

        panel = self._panels["missed"]
        if pen := panel.background(over_missed, notice=studies.notice):
            sensitivities.frame(pen, over_missed, axes.padded(0, over_missed.low, over_missed.high))
            sensitivities.draw(pen, over_missed)
        if pen := panel.marks_for(missed):
            mu = np.interp(missed, over_missed.values, over_missed.mu)
            pen.points(missed, scale.display(mu), style.CURSOR, "Chosen")


def _interval(selection: str) -> dict[str, Any]:
    """Return the arguments that choose the interval of either sensitivity analysis."""
    method = models.quick_interval(selection)
    return {"method": method, "rng": forests.SEED} if method == "bootstrap" else {"method": method}


def _missed_sentence(curve: im.Sensitivity, missed: int) -> str:
    """Say what the curve over missed trials shows at one count."""
    scale, found = curve.studies.scale, (curve.mu, curve.low, curve.high)
    mu, low, high = (float(np.interp(missed, curve.values, values)) for values in found)
    row = Row("IPW", mu, low, high, style.IPW, interval=band_name(curve.method))
    if not low <= 0 <= high:
        verdict = "stays clear of no effect"
    elif curve.tipping_point:
        verdict = f"first reaches no effect with {words.counted(round(curve.tipping_point), 'missed trial')}"
    else:
        verdict = "covers no effect even with none missed"
    return (
        f"If the search missed {words.counted(missed, 'trial') if missed else 'no trial'}, the {scale.title} "
        f"is {words.estimate(scale, row)}; that interval {verdict}."
    )


def _verdict(curve: im.Sensitivity, name: str) -> str:
    tipping, allowed = curve.tipping_point, curve.allowed
    assert allowed is not None
    registry = f"the registry allows ({short_number(allowed.low)} to {short_number(allowed.high)})"
    if tipping is None:
        return f"that interval stays clear of no effect at every {name} shown, so there is no tipping point"
    if tipping == 0:
        return "that interval covers no effect even with no selection"
    where = "within" if allowed.low <= tipping <= allowed.high else "outside"
    return (
        f"that interval first reaches no effect at {name} = {short_number(tipping)}, {where} what {registry}"
    )
