"""The trials of one meta-analysis, published and unpublished."""

from __future__ import annotations

import html
from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ipwmeta import _checks
from ipwmeta._checks import Array
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError, TooFewTrialsError
from ipwmeta.errors.encoding import legible, legible_frame
from ipwmeta.measures import MEASURES, Measure

DIRECTIONS = {"positive": 1, "negative": -1}

# Fourth powers of effects and of their precisions must stay within floating point.
_LARGEST = 1e30


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Studies:
    """Published trials with their results, and registered trials of which only the size is known.

    In the symbols of Huang et al. (2023), `effect` is y, `se` is σ and `t` is y/σ; `n_published`,
    `n_unpublished` and `n_total` are N, M and S. The object and its arrays are read-only.

    Parameters
    ----------
    effect, se : array_like
        Each published trial's estimate and its standard error, ratios as logarithms.
    n : array_like, optional
        Each published trial's number of participants. Required if any trial is unpublished.
    unpublished_n : array_like, optional
        The size of each trial that is registered but not published.
    direction : {"positive", "negative"}
        The sign of the results that journals favour. It is never guessed.
    measure : {"effect", "log OR", "log RR", "log HR", "log IRR", "RD", "MD", "SMD", "Fisher z"}
        The scale of `effect`. Tables and plots show ratios exponentiated.
    labels, unpublished_labels : iterable of str, optional
        The trials' names.
    unpublished_effect, unpublished_se : array_like, optional
        The hidden results where they are known, NaN elsewhere. No estimator reads them;
        `revealed` uses them to check an adjustment.
    name : str, optional
        A title for the data set.
    notice : str, optional
        A caution that every table and figure repeats, such as that the data are simulated.
    source : object, optional
        Where the data came from; `read_studies` keeps its record of the columns here.

    Raises
    ------
    InputError
        Naming every trial with an unusable value.

    Examples
    --------
    >>> import ipwmeta as im
    >>> studies = im.Studies([-0.5, -0.1, -0.3], [0.2, 0.1, 0.3], [410, 1650, 180],
    ...                      unpublished_n=[106], direction="negative", measure="log OR")
    >>> studies.n_published, studies.n_total
    (3, 4)
    """

    effect: Array
    se: Array
    n: Array | None
    unpublished_n: Array
    direction: str
    measure: str
    labels: tuple[str, ...]
    unpublished_labels: tuple[str, ...]
    unpublished_effect: Array
    unpublished_se: Array
    name: str
    notice: str
    source: Any

    def __init__(
        self,
        effect: ArrayLike,
        se: ArrayLike,
        n: ArrayLike | None = None,
        unpublished_n: ArrayLike = (),
        *,
        direction: str,
        measure: str = "effect",
        labels: Iterable[object] | None = None,
        unpublished_labels: Iterable[object] | None = None,
        unpublished_effect: ArrayLike | None = None,
        unpublished_se: ArrayLike | None = None,
        name: str = "",
        notice: str = "",
        source: Any = None,
    ) -> None:
        effect = _checks.vector(effect, "effect")
        unpublished_n = _checks.vector(unpublished_n, "unpublished_n")
        vars(self).update(
            effect=effect,
            se=_checks.vector(se, "se"),
            n=None if n is None else _checks.vector(n, "n"),
            unpublished_n=unpublished_n,
            direction=_checks.choice(direction, DIRECTIONS, "direction"),
            measure=_checks.choice(measure, MEASURES, "measure"),
            labels=_labels(labels, "Trial", len(effect)),
            unpublished_labels=_labels(unpublished_labels, "Unpublished", len(unpublished_n)),
            unpublished_effect=_hidden(unpublished_effect, "unpublished_effect", len(unpublished_n)),
            unpublished_se=_hidden(unpublished_se, "unpublished_se", len(unpublished_n)),
            name=str(name),
            notice=str(notice),
            source=source,
        )
        _validate(self)

    @property
    def n_published(self) -> int:
        """The number of published trials."""
        return len(self.effect)

    @property
    def n_unpublished(self) -> int:
        """The number of unpublished trials."""
        return len(self.unpublished_n)

    @property
    def n_total(self) -> int:
        """The number of trials, published or not."""
        return self.n_published + self.n_unpublished

    @property
    def t(self) -> Array:
        """Each published effect over its standard error."""
        return self.effect / self.se

    @property
    def sign(self) -> int:
        """1 if journals favour values above 0, −1 if values below 0."""
        return DIRECTIONS[self.direction]

    @property
    def scale(self) -> Measure:
        """The effect measure, with its names and its way of display."""
        return MEASURES[self.measure]

    @property
    def has_hidden_results(self) -> bool:
        """Whether the result of any unpublished trial is known."""
        return bool(np.isfinite(self.unpublished_effect).any())

    def sizes(self) -> Array:
        """Return `n`, for work that cannot go on without it."""
        if self.n is None:
            raise InputError("This needs the size of each published trial. Give n, the participants in each.")
        return self.n

    def replace(self, **changes: Any) -> Studies:
        """Return a validated copy with some arguments changed.

        A new `unpublished_n` is a new list of trials: it drops the old list's labels and hidden results.
        """
        arguments = {field.name: getattr(self, field.name) for field in fields(self)}
        if "unpublished_n" in changes:
            arguments.update(unpublished_labels=None, unpublished_effect=None, unpublished_se=None)
        return Studies(**(arguments | changes))

    def revealed(self) -> Studies:
        """Return the studies as if every unpublished trial with a known result had been published."""
        if self.n_unpublished and not self.has_hidden_results:
            raise InputError("The result of no unpublished trial is known, so there is nothing to reveal.")
        known = np.isfinite(self.unpublished_effect)
        labels = np.array(self.unpublished_labels, dtype=object)
        return self.replace(
            effect=np.append(self.effect, self.unpublished_effect[known]),
            se=np.append(self.se, self.unpublished_se[known]),
            n=None if self.n is None else np.append(self.n, self.unpublished_n[known]),
            labels=(*self.labels, *labels[known]),
            unpublished_n=self.unpublished_n[~known],
            unpublished_labels=labels[~known],
        )

    def to_frame(self) -> pd.DataFrame:
        """Return one row for each trial. Unpublished trials have no effect or standard error.

        Every row names the measure, so `read_studies` reads the table back on the same scale.
        """
        blank = np.full(self.n_unpublished, np.nan)
        frame = pd.DataFrame(
            {
                "study": self.labels + self.unpublished_labels,
                "effect": np.append(self.effect, blank),
                "se": np.append(self.se, blank),
                "n": np.nan if self.n is None else np.append(self.n, self.unpublished_n),
                "published": np.arange(self.n_total) < self.n_published,
                "measure": self.measure,
            }
        )
        if (frame["n"] % 1 == 0).all() and frame["n"].max() < 2**53:
            frame["n"] = frame["n"].astype("int64")
        return self.stamp(frame)

    def stamp(self, frame: pd.DataFrame) -> pd.DataFrame:
        """Give a table made from these studies a ``notice`` column, if they carry one."""
        return legible_frame(frame.assign(notice=self.notice) if self.notice else frame)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Pickling and copying would otherwise hand back writeable arrays.
        Studies.__init__(self, **state)

    def __repr__(self) -> str:
        return legible(self._text())

    def _text(self) -> str:
        title = f"{self.name}: " if self.name else ""
        notice = f" [{self.notice}]" if self.notice else ""
        return (
            f"{title}{self.n_published} published and {self.n_unpublished} unpublished trials "
            f"({self.measure}; journals favour {self.scale.side(self.direction)}){notice}"
        )

    def _repr_html_(self) -> str:
        frame = self.to_frame().drop(columns=["measure", "notice"], errors="ignore")
        table = frame.to_html(index=False, na_rep="", float_format="{:.3f}".format, max_rows=30, border=0)
        return f'<div class="tex2jax_ignore mathjax_ignore"><p>{html.escape(self._text())}</p>{table}</div>'


def split_trials(labels: Any, published: Any, effect: Array, se: Array, n: Array, **about: Any) -> Studies:
    """Make `Studies` from columns that list every trial. If any size is NaN, the published ones have none."""
    shown, names = np.array(published, dtype=bool), np.array(labels, dtype=object)
    return Studies(
        effect[shown],
        se[shown],
        n[shown] if np.isfinite(n).all() else None,
        n[~shown],
        labels=names[shown],
        unpublished_labels=names[~shown],
        unpublished_effect=effect[~shown],
        unpublished_se=se[~shown],
        **about,
    )


def require_studies(studies: object, method: str, minimum: int) -> Studies:
    """Check that `method` was given a `Studies` with at least `minimum` published trials."""
    if not isinstance(studies, Studies):
        raise InputError(
            f"{method} takes a Studies, not {type(studies).__name__}. Make one with Studies or read_studies."
        )
    if studies.n_published < minimum:
        raise TooFewTrialsError(
            f"{method} needs at least {minimum} published trials, and there are {studies.n_published}."
        )
    return studies


def _labels(labels: Iterable[object] | None, stem: str, count: int) -> tuple[str, ...]:
    if labels is None:
        return tuple(f"{stem} {i + 1}" for i in range(count))
    return (labels,) if isinstance(labels, str) else tuple(map(str, labels))


def _hidden(values: ArrayLike | None, what: str, count: int) -> Array:
    return _checks.vector(np.full(count, np.nan) if values is None else values, what)


def _validate(s: Studies) -> None:
    if s.n is None and s.n_unpublished:
        raise InputError("n is missing. Unpublished trials are compared with published ones by size: give n.")
    _checks.same_length(effect=s.effect, se=s.se, **({} if s.n is None else {"n": s.n}))
    _checks.same_length(effect=s.effect, labels=s.labels)
    _checks.same_length(unpublished_n=s.unpublished_n, unpublished_labels=s.unpublished_labels)
    effect, se = s.unpublished_effect, s.unpublished_se
    _checks.same_length(unpublished_n=s.unpublished_n, unpublished_effect=effect, unpublished_se=se)
    known = ~(np.isnan(effect) & np.isnan(se))
    _checks.report(
        _unusable(s.effect, "effect", s.labels, positive=False)
        + _unusable(s.se, "se", s.labels)
        + ([] if s.n is None else _unusable(s.n, "n", s.labels))
        + _unusable(s.unpublished_n, "unpublished_n", s.unpublished_labels)
        + _unusable(np.where(known, effect, 0), "unpublished_effect", s.unpublished_labels, positive=False)
        + _unusable(np.where(known, se, 1), "unpublished_se", s.unpublished_labels)
    )
    require_studies(s, "A meta-analysis", 2)


def _unusable(values: Array, what: str, labels: tuple[str, ...], *, positive: bool = True) -> list[str]:
    invalid = ~np.isfinite(values) | (positive & (values <= 0))
    extreme = ~invalid & ((np.abs(values) > _LARGEST) | (positive & (values < 1 / _LARGEST)))
    remedy = "give a finite number above 0" if positive else "give a finite number"
    return _checks.bad_trials(invalid, values, what, remedy, labels) + _checks.bad_trials(
        extreme, values, what, "that is too extreme to compute with, so check its units", labels
    )
