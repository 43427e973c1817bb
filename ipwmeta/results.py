"""What all results share: intervals, p-values, status and display."""

from __future__ import annotations

import html
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple, Self

from scipy.special import ndtr, ndtri, stdtr, stdtrit

from ipwmeta import _checks
from ipwmeta._checks import Seed
from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.errors.encoding import legible
from ipwmeta.measures import Measure
from ipwmeta.status import Status, warn, warn_caller
from ipwmeta.studies import Studies

#: How a result that is ours says so.
EXTENSION = "an extension in ipwmeta, not part of Huang et al. (2023)"


class Interval(NamedTuple):
    """Confidence limits, on the analysis scale."""

    low: float
    high: float


class Inference(NamedTuple):
    """One method's interval for one parameter, at any level, with the p-value and standard error behind it.

    Either of the last two is None where the method has none. A summary prints a p-value under `p_name`,
    and only down to `smallest_p`.
    """

    interval: Callable[[float], Interval]
    p_value: Callable[[], float] | None = None
    standard_error: float | None = None
    p_name: str = ""
    smallest_p: float = 0.001


def wald(estimate: float, se: float, *, df: int | None = None, floor: float = -math.inf) -> Inference:
    """Infer from a standard error, by the normal distribution or t on `df`, with no limit under `floor`."""

    def p_value() -> float:
        if se == 0:
            return float(estimate == 0)
        return float(2 * (ndtr if df is None else partial(stdtr, df))(-abs(estimate / se)))

    return Inference(partial(wald_interval, estimate, se, df=df, floor=floor), p_value, se)


def wald_interval(
    estimate: float, se: float, level: float, *, df: int | None = None, floor: float = -math.inf
) -> Interval:
    """Return the interval of `wald`."""
    margin = (ndtri if df is None else partial(stdtrit, df))(0.5 + _checks.confidence_level(level) / 2) * se
    return Interval(max(floor, float(estimate - margin)), float(estimate + margin))


def inverted(interval: Callable[[float], Interval], se: float | None = None) -> Inference:
    """Infer from an interval alone. The p-value is the least 1 − level at which it excludes 0, to 1e-9."""

    def p_value() -> float:
        covers, excludes = 0.0, 1.0
        for _ in range(30):
            low, high = interval(1 - (alpha := (covers + excludes) / 2))
            covers, excludes = (alpha, excludes) if low <= 0 <= high else (covers, alpha)
        return 1.0 if excludes == 1 else covers

    return Inference(interval, p_value, se)


def too_little_scatter(dispersion: float, df: int) -> bool:
    """Say whether scaling a variance by `dispersion` more than halves its 95% interval, even with t."""
    return wald_interval(0, dispersion**0.5, 0.95, df=df).high < wald_interval(0, 0.5, 0.95).high


def format_number(value: float) -> str:
    """Show three decimals, or three significant digits where decimals would hide or bloat the value."""
    return f"{value + 0.0:.3f}" if abs(value) < 1e-12 or 1e-3 <= abs(value) < 1e5 else f"{value:.3g}"


def format_interval(interval: Interval, scale: Measure | None = None) -> str:
    """Show limits as "low to high", taken to the display scale of `scale` if one is given."""
    return " to ".join(format_number(scale.display(limit) if scale else limit) for limit in interval)


def interval_title(method: str, level: float = 0.95) -> str:
    """Write "95% bootstrap interval"."""
    return f"{100 * level:g}% {method} interval"


class Summary:
    """Gives a result its text and HTML forms, from a title and rows of (name, value)."""

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        raise NotImplementedError

    @staticmethod
    def _notice(studies: Studies) -> list[tuple[str, str]]:
        return [("data", studies.notice)] if studies.notice else []

    def _text(self, spell: Callable[[str], str] = str) -> str:
        title, rows = self._summary()
        rows = [(spell(name), value) for name, value in rows]
        width = max(len(name) for name, _ in rows)
        return spell("\n".join([title, *(f"  {name:<{width}}  {value}" for name, value in rows)]))

    def __repr__(self) -> str:
        return self._text(legible)

    def _repr_html_(self) -> str:
        title, rows = self._summary()
        left = 'style="text-align:left"'
        body = "".join(
            f'<tr><th scope="row" {left}>{html.escape(name)}</th><td {left}>{html.escape(value)}</td></tr>'
            for name, value in rows
        )
        return (
            '<table class="dataframe ipw-result tex2jax_ignore mathjax_ignore">'
            f'<thead><tr><th colspan="2" {left}>{html.escape(title)}</th></tr></thead>'
            f"<tbody>{body}</tbody></table>"
        )


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class FitSummary(Summary):
    """The result of `Fit.summary`: an estimate with the interval and the p-value of one method.

    Attributes
    ----------
    method, interval : str
        The names of the fit and of the interval method, such as "IPW 1-logit" and "bootstrap".
    estimate, low, high : float
        In the units named by `measure`, such as "OR", so ratios are exponentiated.
    p_value : float
        Two-sided, for no effect.
    status, note : Status, str
        The first of the fit's and the interval's flags, or "ok", and all of them in plain words.
    """

    studies: Studies
    method: str
    interval: str
    level: float
    measure: str
    estimate: float
    low: float
    high: float
    p_value: float
    status: Status
    note: str
    _p_row: tuple[str, str]

    def to_frame(self) -> pd.DataFrame:
        """Return the same as a table of one row."""
        row = {name: value for name, value in vars(self).items() if name not in ("studies", "_p_row")}
        return self.studies.stamp(pd.DataFrame([row | {"status": self.status.value}]))

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        scale = self.studies.scale
        return self.method, [
            (scale.title + f" (exponentiated {scale.name})" * scale.is_ratio, format_number(self.estimate)),
            (interval_title(self.interval, self.level), format_interval(Interval(self.low, self.high))),
            self._p_row,
            ("status", f"{self.status}: {self.note}" if self.note else "ok"),
            *self._notice(self.studies),
        ]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Fit(Summary):
    """A pooled estimate, with the intervals, p-values and tables that every method's result offers.

    Attributes
    ----------
    studies : Studies
        The data that were fitted.
    mu : float
        The mean effect, on the analysis scale.
    tau2 : float
        The between-trial variance.
    flags : tuple of Status
        Everything that there is to say about the fit, most important first; empty if all is well.
    """

    studies: Studies
    mu: float
    tau2: float
    flags: tuple[Status, ...] = ()

    @property
    def estimator(self) -> str:
        """The method's name in `compare`, such as "IPW"."""
        return ""

    @property
    def method(self) -> str:
        """The method's name with its settings, such as "IPW 1-logit", for tables and legends."""
        return self.estimator

    @property
    def interval_methods(self) -> tuple[str, ...]:
        """What ``method=`` may be."""
        return ()

    @property
    def status(self) -> Status:
        """The first of `flags`, or "ok"."""
        return self.flags[0] if self.flags else Status.OK

    @property
    def message(self) -> str:
        """All of `flags` in plain words."""
        return " ".join(flag.explanation for flag in self.flags or (Status.OK,))

    @property
    def doubtful(self) -> bool:
        """Whether the fit came with a warning."""
        return any(flag.warning for flag in self.flags)

    def confidence_interval(
        self,
        parameter: str = "mu",
        *,
        method: str | None = None,
        level: float = 0.95,
        n_resamples: int = 1000,
        rng: Seed = None,
    ) -> Interval:
        """Compute a confidence interval, on the analysis scale.

        Parameters
        ----------
        parameter : str
            "mu" or, where the method has an interval for it, "tau2" or a parameter of selection.
        method : str, optional
            One of `interval_methods`, in any case; by default the fit's own.
        level : float
            The confidence level.
        n_resamples, rng
            The bootstrap's size, and a seed or `numpy.random.Generator` that makes it reproducible.
            Every other method ignores them.
        """
        name, found = self._infer(parameter, method, n_resamples, rng, level)
        interval = found.interval(level)
        if interval.high == math.inf and not self.interval_flags(name, level=level):
            warn_caller(
                f"{self.method}: the likelihood is flat in {parameter}, so its interval is unbounded."
            )
        return interval

    def p_value(
        self, parameter: str = "mu", *, method: str | None = None, n_resamples: int = 1000, rng: Seed = None
    ) -> float:
        """Return the two-sided p-value for a true value of 0.

        It is under 1 − level when `confidence_interval`, with the same arguments, excludes 0.
        """
        name, found = self._infer(parameter, method, n_resamples, rng)
        if found.p_value is None:
            raise self._lacks("p-value", parameter, name)
        return found.p_value()

    def standard_error(
        self, parameter: str = "mu", *, method: str | None = None, n_resamples: int = 1000, rng: Seed = None
    ) -> float:
        """Return the standard error behind `confidence_interval`, or raise `InputError` if it uses none."""
        name, found = self._infer(parameter, method, n_resamples, rng)
        if found.standard_error is None:
            raise self._lacks("standard error", parameter, name)
        return found.standard_error

    def summary(
        self, *, method: str | None = None, level: float = 0.95, n_resamples: int = 1000, rng: Seed = None
    ) -> FitSummary:
        """Give the estimate with the interval and p-value of one method, by default `confidence_interval`'s.

        Examples
        --------
        >>> import ipwmeta as im
        >>> im.dersimonian_laird(im.datasets.clopidogrel()).summary()
        DerSimonian-Laird
          odds ratio (exponentiated log OR)  0.622
          95% Wald interval                  0.441 to 0.877
          Wald p-value                       0.007
          status                             ok
        """
        name, found = self._infer("mu", method, n_resamples, rng, level)
        assert found.p_value is not None, "every interval for μ has a p-value"
        estimate, low, high = map(self.studies.scale.display, (self.mu, *found.interval(level)))
        p, flags = found.p_value(), (*self.flags, *self.interval_flags(name, level=level))
        p_text = f"<{found.smallest_p:.2g}" if p < found.smallest_p else f"{p:.3f}"
        return FitSummary(
            studies=self.studies,
            method=self.method,
            interval=name,
            level=level,
            measure=self.studies.scale.symbol,
            estimate=estimate,
            low=low,
            high=high,
            p_value=p,
            status=flags[0] if flags else Status.OK,
            note=" ".join(flag.explanation for flag in flags),
            _p_row=(found.p_name or f"{name} p-value", p_text),
        )

    def to_frame(
        self, *, method: str | None = None, level: float = 0.95, n_resamples: int = 1000, rng: Seed = None
    ) -> pd.DataFrame:
        """Return `summary` as a table of one row, to join to other fits' with ``pandas.concat``."""
        return self.summary(method=method, level=level, n_resamples=n_resamples, rng=rng).to_frame()

    def interval_name(self, method: str | None = None) -> str:
        """Return the name that readers see for `method`, by default for the fit's own interval."""
        if method is None:
            return next(iter(self.interval_methods), "")
        name = _checks.respelt(method, self.interval_methods)
        return _checks.choice(name, self.interval_methods, f"interval method for {self.method}")

    def interval_flags(self, method: str | None = None, *, level: float = 0.95) -> tuple[Status, ...]:
        """Return the doubts about one interval for μ. Those about the fit itself are in ``flags``."""
        self.interval_name(method)
        return ()

    def _warned(self) -> Self:
        """Emit the warning of each doubtful flag, as a function does before it returns its fit."""
        warn(self.method, self.flags)
        return self

    def _inferences(self, method: str, n_resamples: int, rng: Seed, /) -> dict[str, Inference]:
        """What `method` infers about each parameter. Each kind of fit gives this and `interval_methods`."""
        return {}

    def _infer(
        self, parameter: str, method: str | None, n_resamples: int, rng: Seed, level: float = 0.95
    ) -> tuple[str, Inference]:
        """Check the arguments, warn of any doubt, and return the method's name with what it infers."""
        name, level = self.interval_name(method), _checks.confidence_level(level)
        offered = self._inferences(name, n_resamples, rng)
        _checks.choice(parameter, offered, "parameter")
        flags = self.interval_flags(name, level=level)
        warn(f"{self.method}, {name}", [f for f in flags if parameter == "mu" or f != Status.COLLAPSED])
        return name, offered[parameter]

    def _lacks(self, quantity: str, parameter: str, name: str) -> InputError:
        others = [repr(other) for other in map(self.interval_name, self.interval_methods) if other != name]
        choices = f", or choose from {', '.join(others)}" if others else ""
        return InputError(
            f"{self.method} has no {quantity} for {parameter} by the {name} method. "
            f"Use confidence_interval() or summary(){choices}."
        )

    def _interval_rows(self) -> list[tuple[str, str]]:
        """The fit's own interval for μ, as it prints."""
        scale, name = self.studies.scale, self.interval_name()
        found = self._inferences(name, 0, None).get("mu")
        title = f"{interval_title(name)} ({scale.symbol})"
        return [(title, format_interval(found.interval(0.95), scale))] if found else []

    def _details(self) -> list[tuple[str, str]]:
        """The rows that a method shows between its interval and the status."""
        return []

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        scale = self.studies.scale
        rows = [(scale.title, format_number(scale.display(self.mu)))] if scale.is_ratio else []
        rows += [(f"μ ({scale.name})", format_number(self.mu)), ("τ²", format_number(self.tau2))]
        rows += self._interval_rows() + self._details()
        rows.append(("status", f"{self.status}: {self.message}" if self.flags else "ok"))
        return self.method, rows + self._notice(self.studies)
