"""The numbers of a whole analysis, which know nothing of how they are shown."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ipwmeta._lazy import pd
from ipwmeta.comparators import EggerTest, egger
from ipwmeta.comparison import compare
from ipwmeta.diagnostics import Finding, diagnose
from ipwmeta.errors import InputError, quiet
from ipwmeta.io.registry import Registry
from ipwmeta.io.trials.record import Reading
from ipwmeta.report.estimates import AVERAGE, Estimate
from ipwmeta.report.tipping import tipping_points
from ipwmeta.report.verdict import Verdict, judge
from ipwmeta.sensitivity import Sensitivity
from ipwmeta.status import DOUBTFUL, Status
from ipwmeta.studies import Studies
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

    @property
    def fit(self) -> IPWFit | None:
        """The main IPW fit, which the diagnostics and the sensitivity analyses examine."""
        return self.fits.get(self.selection)

    @property
    def adjusts(self) -> bool:
        """Whether IPW ran and had unpublished trials to adjust for."""
        return bool(self.fit and self.studies.n_unpublished)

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
        return weighted, self._estimate(AVERAGE, "the model average")

    @property
    def verdict(self) -> Verdict:
        """Whether the unadjusted conclusion stands, as a ``name`` and a ``sentence``."""
        return judge(self.unadjusted, self.adjusted, self.studies.scale.title)

    @property
    def shown(self) -> pd.DataFrame:
        """The rows of `comparison` that readers see: all, if any trial is unpublished."""
        table = self.comparison
        if self.studies.n_unpublished:
            return table
        return table[~table["method"].isin(_NEED_A_REGISTRY) & (table["status"] != Status.NO_UNPUBLISHED)]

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
        return {"level": self.level, "n_resamples": self.n_resamples, "rng": self.seed}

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
        return tipping_points(self.studies, self.selection, method=self.interval, **self._settings)
