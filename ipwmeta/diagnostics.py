"""Checks on an IPW fit: how evenly the weights are spread, and which trials decide the answer."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ipwmeta._checks import Array
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.notes import Kind
from ipwmeta.results import Summary, format_number
from ipwmeta.studies import Studies
from ipwmeta.weighting.fit import IPWFit

#: Typical sizes are alike unless the larger is at least this many times the smaller.
_UNLIKE = 1.25


class Finding(Kind):
    """What the diagnostics say."""

    EFFECTIVE_SIZE = "The weights leave an effective {size:.1f} of the {count} published trials."
    HEAVIEST = "{trial} has the largest weight, and counts as {weight:.3g} trials."
    EQUALLY_HEAVY = "{count} trials share the largest weight, and each counts as {weight:.3g} trials."
    UNWEIGHTED = "Every published trial counts once."
    BARELY_WEIGHTED = "No published trial counts noticeably more than once."
    INFLUENCE = "Leaving out {trial} changes the {title} most, from {before} to {after}."
    EQUAL_INFLUENCE = "Leaving out any one of {count} trials changes the {title} most, by the same amount."
    NO_INFLUENCE = "Whichever trial is left out, the {title} stays at {before}."
    NONE_UNPUBLISHED = "No unpublished trial was found, so the registry says nothing about selection."
    ALIKE = "The unpublished trials are about as large as the published ones."
    SMALLER = """The unpublished trials are smaller than the published ones (typically {unpublished:.0f}
        participants against {published:.0f}, averaged on the square-root scale). Selection by significance
        would cause that, though it is not the only thing that could."""
    NO_SMALLER = """The unpublished trials are no smaller than the published ones (typically {unpublished:.0f}
        participants against {published:.0f}, averaged on the square-root scale). The sizes give no sign of
        selection by significance, so any adjustment rests on the assumed selection function."""


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Diagnostics(Summary):
    """The result of `diagnose`.

    Attributes
    ----------
    effective_size : float
        Kish's effective number of published trials.
    largest_weight : float
        The largest 1/π.
    heaviest_trial : str
        The trial that has it; empty if several share it.
    influence : pandas.DataFrame
        The result of `leave_one_out`.
    unpublished_smaller : bool or None
        Whether the unpublished trials have the smaller mean √n, which is the sign of selection that
        the two-parameter equations read. None if no trial is unpublished.
    """

    fit: IPWFit
    effective_size: float
    largest_weight: float
    heaviest_trial: str
    influence: pd.DataFrame
    unpublished_smaller: bool | None

    @property
    def sentences(self) -> list[str]:
        """The diagnostics in plain words."""
        return [sentence for _, sentence in self._findings()]

    def _findings(self) -> list[tuple[str, str]]:
        studies = self.fit.studies
        return [
            ("effective size", Finding.EFFECTIVE_SIZE(size=self.effective_size, count=studies.n_published)),
            ("largest weight", self._describe_weight()),
            ("influence", self._describe_influence()),
            ("sizes", _describe_sizes(studies, self.unpublished_smaller)),
        ]

    def _describe_weight(self) -> str:
        if round(self.largest_weight, 2) == 1:
            return (Finding.BARELY_WEIGHTED if self.largest_weight > 1 else Finding.UNWEIGHTED)()
        if (count := len(_greatest(self.fit.weights))) > 1:
            return Finding.EQUALLY_HEAVY(count=count, weight=self.largest_weight)
        return Finding.HEAVIEST(trial=self.heaviest_trial, weight=self.largest_weight)

    def _describe_influence(self) -> str:
        scale, rows = self.fit.studies.scale, _greatest(np.abs(self.influence["change"].to_numpy()))
        most = self.influence.iloc[rows]
        before, *after = (format_number(scale.display(float(mu))) for mu in (self.fit.mu, *most["mu"]))
        if set(after) == {before}:
            return Finding.NO_INFLUENCE(title=scale.title, before=before)
        if len(rows) > 1:
            return Finding.EQUAL_INFLUENCE(count=len(rows), title=scale.title)
        return Finding.INFLUENCE(trial=most["study"].item(), title=scale.title, before=before, after=after[0])

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        return f"Diagnostics of {self.fit.method}", self._findings() + self._notice(self.fit.studies)


def leave_one_out(fit: IPWFit) -> pd.DataFrame:
    """Refit everything without each trial in turn, published or not.

    Returns
    -------
    pandas.DataFrame
        A row for each trial: the new ``mu``, ``tau2`` and β, and the ``change`` in μ (analysis scale).
    """
    if not isinstance(fit, IPWFit):
        raise InputError(f"Expected the result of ipw(studies), not {type(fit).__name__}.")
    studies, refits = fit.studies, fit.jackknife()
    trials = studies.to_frame()[["study", "published"]]
    return studies.stamp(
        pd.concat([trials, pd.DataFrame(refits | {"change": refits["mu"] - fit.mu})], axis=1)
    )


def diagnose(fit: IPWFit) -> Diagnostics:
    """Check how much an IPW fit rests on a few trials, and whether the registry shows signs of selection.

    Examples
    --------
    >>> import ipwmeta as im
    >>> report = im.diagnose(im.ipw(im.datasets.clopidogrel()))
    >>> report.heaviest_trial, report.unpublished_smaller
    ('Roghani 2011', True)
    """
    influence = leave_one_out(fit)
    studies, heaviest = fit.studies, _greatest(fit.weights)
    smaller = None
    if studies.n_unpublished:
        smaller = bool(np.sqrt(studies.unpublished_n).mean() < (1 - 1e-12) * np.sqrt(studies.sizes()).mean())
    return Diagnostics(
        fit=fit,
        effective_size=fit.effective_size,
        largest_weight=float(fit.weights.max()),
        heaviest_trial=studies.labels[heaviest[0]] if len(heaviest) == 1 else "",
        influence=influence,
        unpublished_smaller=smaller,
    )


def _greatest(values: Array) -> list[int]:
    """Return the places of the greatest value, and of those that only rounding parts from it."""
    return np.flatnonzero(values >= (1 - 1e-9) * values.max()).tolist()


def _describe_sizes(studies: Studies, smaller: bool | None) -> str:
    if smaller is None:
        return Finding.NONE_UNPUBLISHED()
    unpublished, published = (np.sqrt(n).mean() ** 2 for n in (studies.unpublished_n, studies.sizes()))
    if max(unpublished, published) < _UNLIKE * min(unpublished, published):
        return Finding.ALIKE()
    return (Finding.SMALLER if smaller else Finding.NO_SMALLER)(unpublished=unpublished, published=published)
