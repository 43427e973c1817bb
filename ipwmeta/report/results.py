"""The numbers of a whole analysis, which know nothing of how they are shown."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ipwmeta._lazy import pd
from ipwmeta.averaging import SelectionPrior, model_average
from ipwmeta.comparators import EggerTest, egger
from ipwmeta.comparison import compare, comparison_rows
from ipwmeta.diagnostics import Finding, diagnose
from ipwmeta.errors import InputError, quiet
from ipwmeta.io.registry import Registry
from ipwmeta.io.trials.record import Reading
from ipwmeta.random_effects import dersimonian_laird
from ipwmeta.report.estimates import AVERAGE, Estimate
from ipwmeta.report.steady import Resampling, in_fixed_order, settle
from ipwmeta.report.tipping import over_beta, over_missed_trials, tips_at_allowed_slope
from ipwmeta.report.verdict import Grounds
from ipwmeta.report.verdict_words import Verdict, say_verdict
from ipwmeta.selection import has_slope
from ipwmeta.sensitivity import SelectionRange, Sensitivity, TippingEffect, selection_range, tipping_effect
from ipwmeta.sensitivity.rising import USUAL_RATIO
from ipwmeta.status import DOUBTFUL, Status
from ipwmeta.studies import Studies
from ipwmeta.weighting.estimator import ipw
from ipwmeta.weighting.fit import IPWFit
from ipwmeta.weighting.interval_names import reader_name

#: With no unpublished trial these only repeat the unadjusted analysis.
_NEED_A_REGISTRY = ("Copas", "IPW", AVERAGE)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Results:
    """Every number of an analysis. `Analysis` documents the fields, and adds the ways to show them."""

    studies: Studies
    selection: str
    interval: str
    level: float
    n_resamples: int
    seed: int
    comparison: pd.DataFrame
    fits: dict[str, IPWFit]
    ratio: float = USUAL_RATIO

    @property
    def fit(self) -> IPWFit | None:
        """The main IPW fit, which the diagnostics and the sensitivity analyses examine."""
        return self.fits.get(self.selection)

    @property
    def adjusts(self) -> bool:
        """Whether IPW ran and had unpublished trials to adjust for."""
        return bool(self.fit and self.studies.n_unpublished)

    @cached_property
    def ordered(self) -> Studies:
        """The trials in the fixed order in which they are resampled for all that readers see."""
        return in_fixed_order(self.studies)

    @cached_property
    def _ordered_fit(self) -> IPWFit:
        with quiet():
            return ipw(self.ordered, self.selection)

    @cached_property
    def resampling(self) -> Resampling:
        """The ``n_resamples`` behind IPW's interval, and whether a limit is still ``on_edge``."""
        if self.adjusts and self.interval == "bootstrap":
            return settle(self._ordered_fit, self.level, self.n_resamples, self.seed)
        return Resampling(self.n_resamples)

    @cached_property
    def unadjusted(self) -> Estimate:
        """The DerSimonian-Laird estimate."""
        return self._estimate("DL", "the unadjusted analysis")

    @cached_property
    def adjusted(self) -> tuple[Estimate, ...]:
        """The main IPW estimate and the model average; neither if no trial is unpublished."""
        if not self.studies.n_unpublished:
            return ()
        weighted = self._estimate("IPW", "IPW")
        if self.fit:
            weighted = replace(
                weighted,
                fit_doubts=tuple(flag for flag in self.fit.flags if flag.warning),
                interval_doubts=self.fit.interval_flags(self.interval, level=self.level),
            )
        if self.fit and self.interval == "bootstrap":
            limits = self._ordered_fit.confidence_interval(**self._settings)
            low, high = map(self.studies.scale.display, limits)
            weighted = replace(weighted, low=low, high=high)
        return weighted, self._estimate(AVERAGE, "the model average")

    @cached_property
    def unselected(self) -> Estimate | None:
        """The model average's own fit with no selection; None if there is no model average."""
        if not self.adjusted or self.adjusted[1].obstacle:
            return None
        with quiet():
            fit = model_average(self.ordered, prior=SelectionPrior(p_flat=1))
            limits = fit.confidence_interval(level=self.level)
        value, low, high = map(self.studies.scale.display, (fit.mu, *limits))
        subject = "the model average with no selection"
        return replace(
            self.adjusted[1], subject=subject, value=value, low=low, high=high, fit_doubts=fit.flags
        )

    @cached_property
    def selection_range(self) -> SelectionRange | str:
        """The range over rising curves up to `ratio`, or the reason why there is none."""
        try:
            with quiet():
                return selection_range(self.ordered, ratio=self.ratio)
        except InputError as error:
            return str(error)

    @cached_property
    def tipping_ratio(self) -> float | None:
        """The least selection ratio that overturns the conclusion; None with no conclusion or no range."""
        found = self.selection_range
        if isinstance(found, str) or not (self.studies.n_unpublished and self.unadjusted.side):
            return None
        return found.tipping_ratio_at(self.level)

    @cached_property
    def tipping_effect(self) -> TippingEffect:
        """What the unpublished trials would have had to show."""
        return tipping_effect(self.ordered, level=self.level)

    @cached_property
    def grounds(self) -> Grounds | None:
        """All that the verdict rests on; None if no trial is unpublished."""
        if not self.adjusted:
            return None
        found, display = self.selection_range, self.studies.scale.display
        ranged = replace(self.unadjusted, subject="the range", value=math.nan, interval="", fit_doubts=())
        if isinstance(found, str):
            ranged = replace(ranged, low=math.nan, high=math.nan, obstacle=found)
        else:
            limits = [*found.confidence_interval(self.level)]
            # A gentle curve can reach no effect, by raising τ², where the extreme ones do not.
            tipping = self.tipping_ratio
            if tipping is not None and math.isfinite(tipping) and tipping <= self.ratio:
                limits.append(0.0)
            least, most, low, high = map(display, (*found.estimates, min(limits), max(limits)))
            ranged = replace(ranged, span=(least, most), low=low, high=high)
        mu = dersimonian_laird(self.ordered).mu
        return Grounds(
            unadjusted=self.unadjusted,
            weighted=self.adjusted[0],
            ranged=ranged,
            pull=self.tipping_effect.interval / mu if mu else math.nan,
            on_edge=self.resampling.on_edge,
            slope_tips=self._slope_tips,
        )

    def _slope_tips(self) -> bool:
        # The robust interval spans those slopes already, and the sandwich has no curve.
        resampled = self.adjusts and self.interval == "bootstrap"
        return resampled and has_slope(self.selection) and tips_at_allowed_slope(self._over_beta)

    @property
    def verdict(self) -> Verdict:
        """Whether the unadjusted conclusion stands, as a ``name`` and a ``sentence``."""
        return say_verdict(self.grounds, self.studies.scale.title)

    @cached_property
    def shown(self) -> pd.DataFrame:
        """The rows of `comparison` that readers see, with numbers that the trials' order cannot change."""
        table = self.comparison
        if not self.studies.n_unpublished:
            table = table[
                ~table["method"].isin(_NEED_A_REGISTRY) & (table["status"] != Status.NO_UNPUBLISHED)
            ]
        rows = [self._in_fixed_order(row) for row in table.to_dict("records")]
        return self.studies.stamp(pd.DataFrame(rows, index=table.index))

    def _in_fixed_order(self, row: dict[Any, Any]) -> dict[Any, Any]:
        """Work a row out again if it depends on the order: by resampling, or as trim-and-fill breaks ties."""
        if row["interval"] != "bootstrap" and row["method"] != "Trim-and-fill":
            return row
        (again,) = comparison_rows(
            self.ordered,
            row["method"],
            row["selection"] or None,
            row["solver"] or None,
            "bootstrap",
            level=self.level,
            n_resamples=self.resampling.n_resamples if self.leads(row) else self.n_resamples,
            rng=self.seed,
        )
        return row | again

    def leads(self, row: dict[Any, Any]) -> bool:
        """Say whether a row of `comparison` is one that the summary quotes."""
        if row["method"] != "IPW":
            return row["method"] in ("DL", AVERAGE)
        main = row["selection"] == self.selection and row["solver"] != "paper"
        return main and row["interval"] in (self.interval, "")

    def _estimate(self, method: str, subject: str) -> Estimate:
        rows = [row for row in self.comparison.to_dict("records") if row["method"] == method]
        if not any(map(self.leads, rows)):
            # An `Analysis` can be made by hand, from a table that lacks the row.
            table = compare(self.studies, methods=method, selections=self.selection, **self._settings)
            rows = table.to_dict("records")
        row = next(filter(self.leads, rows))
        return Estimate(
            subject=subject,
            value=row["estimate"],
            low=row["low"],
            high=row["high"],
            null=self.studies.scale.display(0.0),
            interval=reader_name(row["interval"]),
            level=self.level,
            fit_doubts=(Status(row["status"]),) if row["status"] in DOUBTFUL else (),
            obstacle=row["note"] if math.isnan(row["estimate"]) else "",
        )

    @property
    def _settings(self) -> dict[str, Any]:
        """The arguments that make every interval the one that the summary quotes."""
        return {"level": self.level, "n_resamples": self.resampling.n_resamples, "rng": self.seed}

    @property
    def reading(self) -> Reading:
        """How the data were read; empty if they did not come from `read_studies`."""
        return self.studies.source if isinstance(self.studies.source, Reading) else Reading()

    @property
    def registry(self) -> Registry | None:
        """The registry records that were read with the trials, if any."""
        return self.reading.registry

    @property
    def cautions(self) -> list[str]:
        """Everything about the input that needs checking."""
        notice = [self.studies.notice] if self.studies.notice else []
        return [*notice, *self.reading.cautions, *(self.registry.cautions if self.registry else ())]

    @cached_property
    def diagnostics(self) -> list[str]:
        """The checks on the main fit, in plain words."""
        with quiet():
            return diagnose(self.fit).sentences if self.fit else []

    @property
    def shown_diagnostics(self) -> list[str]:
        """The diagnostics that readers see. With no unpublished trial, only influence is of interest."""
        if self.adjusts:
            return self.diagnostics
        kinds = Finding.INFLUENCE, Finding.EQUAL_INFLUENCE, Finding.NO_INFLUENCE
        return [note for kind in kinds for note in kind.among(*self.diagnostics)]

    @cached_property
    def egger(self) -> EggerTest | str:
        """Egger's test, or the reason why it could not run."""
        try:
            return egger(self.studies)
        except InputError as error:
            return str(error)

    @cached_property
    def sensitivities(self) -> dict[str, Sensitivity | str]:
        """The "beta" and "missed" sensitivity analyses, or for each the reason why it could not run."""
        missed = over_missed_trials(self.ordered, self.selection, method=self.interval, **self._settings)
        return {"beta": self._over_beta, "missed": missed}

    @cached_property
    def _over_beta(self) -> Sensitivity | str:
        return over_beta(self.ordered, self.selection, method=self.interval, **self._settings)
