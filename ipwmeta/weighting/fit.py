"""The result of an IPW fit, and its intervals."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache, partial

import numpy as np

from ipwmeta import _checks, status
from ipwmeta._checks import Array, Seed
from ipwmeta.errors import InputError
from ipwmeta.results import EXTENSION, Fit, Inference, Interval, format_number, inverted, wald, wald_interval
from ipwmeta.selection import Selection, SelectionCurve, as_argument
from ipwmeta.status import Status
from ipwmeta.weighting import resampling, sandwich
from ipwmeta.weighting.batch import Batch
from ipwmeta.weighting.doubts import has_collapsed
from ipwmeta.weighting.interval_names import INTERVAL_METHODS, check_interval, reader_name
from ipwmeta.weighting.kernel import Model, estimate_parameters, pool_with_error
from ipwmeta.weighting.profile import RidgeProfile, profile_about

_REMEMBERED = 3


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class IPWFit(Fit):
    """The result of `ipw`, with everything in `Fit`.

    Attributes
    ----------
    beta : ndarray
        The selection function's one or two parameters.
    weights : ndarray
        1/π for each published trial: the number of trials that it counts for.
    mu_fixed : float
        The fixed-effect IPW mean.
    q, h2, i2 : float
        The weighted Q, H² = Q/(S − 1) and I² = 1 − 1/H², cut off at 0.
    """

    model: Model
    beta: Array
    weights: Array
    mu_fixed: float
    q: float
    h2: float
    i2: float
    _refits: dict[object, dict[str, Array]] = field(default_factory=dict, init=False)

    estimator = "IPW"

    @property
    def selection(self) -> Selection:
        """The name of the selection function, or the `SelectionCurve` that was given."""
        return as_argument(self.model.function)

    @property
    def solver(self) -> str:
        """The solver that was asked for. It matters only when two parameters are estimated."""
        return self.model.solver

    @property
    def method(self) -> str:
        paper = self.solver == "paper" and "beta1" in self.parameters
        return f"IPW {self.selection}" + (" (paper's solver)" if paper else "")

    @property
    def shares(self) -> Array:
        """Each published trial's share of `mu`: its weight over σ² + τ², scaled to add up to 1."""
        precision = self.weights / (self.studies.se**2 + self.tau2)
        return precision / precision.sum()

    @property
    def effective_size(self) -> float:
        """Kish's effective number of published trials, (Σw)²/Σw². Uneven weights bring it below N."""
        return float(self.weights.sum() ** 2 / (self.weights @ self.weights))

    @property
    def selection_ratio(self) -> float:
        """The largest weight over the smallest: how many times as likely one result was to be published."""
        return float(self.weights.max() / self.weights.min())

    @property
    def parameters(self) -> dict[str, float]:
        """The estimates by name. β is among them only if it was estimated."""
        known = Status.GIVEN_BETA in self.flags or Status.NO_UNPUBLISHED in self.flags
        beta = {} if known else dict(zip(self.model.function.parameters, self.beta.tolist(), strict=True))
        return {"mu": self.mu, "tau2": self.tau2, **beta}

    @property
    def interval_methods(self) -> tuple[str, ...]:
        """The methods of `confidence_interval` that suit this fit. The sandwich is listed as "asymptotic"."""
        return INTERVAL_METHODS if len(self.parameters) == 2 else self.model.function.intervals

    def confidence_interval(
        self,
        parameter: str = "mu",
        *,
        method: str | None = "bootstrap",
        level: float = 0.95,
        n_resamples: int = 1000,
        rng: Seed = None,
    ) -> Interval:
        """Compute a confidence interval, on the analysis scale.

        Parameters
        ----------
        parameter : {"mu", "tau2", "beta", "beta0", "beta1"}
            "beta" belongs to the one-parameter functions. Limits for τ² are cut off at 0.
        method : {"bootstrap", "sandwich", "jackknife", "robust"}
            The parametric bootstrap and the sandwich are those of Huang et al. (2023), who call the
            second "asymptotic"; that name works too.
            The jackknife, for one parameter, leaves out each trial in turn, published or not.
            The robust interval, for two, spans every slope that the registry allows (see
            `ridge_profile`); it exists for "mu" and "beta1". When β is given, every method
            treats it as known, and the robust interval is the one at that β alone.
        level, n_resamples, rng
            As in `Fit.confidence_interval`.

        Warns
        -----
        IntervalWarning
            For each of `interval_flags`, or if the interval for τ² has no width.

        Notes
        -----
        For μ, prefer the bootstrap. The sandwich and the jackknife hold only under mild selection: under
        strong selection they often miss, whether or not they are flagged as collapsed.

        Two more combinations cover far less often than `level`. The bootstrap never varies which trials
        are unpublished, so its interval for β is too short. The jackknife's for τ² is too short, because
        the estimate is often stuck at 0.
        """
        name, found = self._infer(parameter, method, n_resamples, rng, level)
        interval = found.interval(level)
        if parameter == "tau2" and interval.high == 0:
            status.warn_caller(
                f"{self.method}: the {name} interval for τ² has shrunk to the point 0, which does not show "
                "that the trials agree. Use another interval method."
            )
        return interval

    def confidence_intervals(
        self, *, method: str = "bootstrap", level: float = 0.95, n_resamples: int = 1000, rng: Seed = None
    ) -> dict[str, Interval]:
        """Compute `confidence_interval` for all parameters at once, from the same resamples."""
        name, level = self.interval_name(method), _checks.confidence_level(level)
        inferences = self._inferences(name, n_resamples, rng)
        status.warn(f"{self.method}, {name}", self.interval_flags(name, level=level))
        return {parameter: found.interval(level) for parameter, found in inferences.items()}

    def p_value(
        self,
        parameter: str = "mu",
        *,
        method: str | None = "sandwich",
        n_resamples: int = 1000,
        rng: Seed = None,
    ) -> float:
        """Return the two-sided p-value for a true value of 0, by default from the **sandwich**.

        That is not the default of `confidence_interval`, so name the `method`, or use `summary`.
        A collapsed sandwich gives a p-value that is far too small, with a warning. The bootstrap's inverts
        the interval from the same `rng`. If no resample reaches 0 it is 0, meaning under 2/`n_resamples`.
        """
        return super().p_value(parameter, method=method, n_resamples=n_resamples, rng=rng)

    def standard_error(
        self,
        parameter: str = "mu",
        *,
        method: str | None = "sandwich",
        n_resamples: int = 1000,
        rng: Seed = None,
    ) -> float:
        """Return a standard error, by default the **sandwich**'s. The robust interval has none."""
        return super().standard_error(parameter, method=method, n_resamples=n_resamples, rng=rng)

    def interval_name(self, method: str | None = None) -> str:
        """Return the name that readers see for `method`, by default "bootstrap"."""
        if (stored := check_interval("bootstrap" if method is None else method)) not in self.interval_methods:
            raise InputError(
                f"The {reader_name(stored)} interval does not suit {self.selection}. "
                f"Choose from {', '.join(repr(reader_name(name)) for name in self.interval_methods)}."
            )
        return reader_name(stored)

    def interval_flags(self, method: str | None = "bootstrap", *, level: float = 0.95) -> tuple[Status, ...]:
        """Return the doubts about one interval for μ. Those about the fit itself are in ``flags``.

        The sandwich can be "unbounded interval". It and the jackknife are "collapsed interval" when
        shorter than DerSimonian-Laird's and under half the length that the trials' variances and
        weights imply. The bootstrap and the robust interval are built from those variances, and
        are never flagged.

        Examples
        --------
        >>> import ipwmeta as im
        >>> agreeing = im.Studies([0.3] * 5, [0.2] * 5, [100] * 5, [100], direction="positive")
        >>> fit = im.ipw(agreeing)
        >>> fit.interval_flags("sandwich"), fit.interval_flags("bootstrap")
        (('collapsed interval',), ())
        """
        method, critical = self.interval_name(method), wald_interval(0.0, 1.0, level).high
        if method in ("bootstrap", "robust"):
            return ()
        low, high = self._inferences(method, 0, None)["mu"].interval(level)
        if np.isinf(high - low):
            return (Status.UNBOUNDED,)
        collapsed = has_collapsed(self.studies, self.weights, (high - low) / (2 * critical))
        return (Status.COLLAPSED,) if collapsed else ()

    def bootstrap(self, *, n_resamples: int = 1000, rng: Seed = None) -> dict[str, Array]:
        """Redraw the published effects from N(μ, σ² + τ²), refit, and return each parameter's replicates."""
        count = _checks.count(n_resamples, "n_resamples", 2)
        source = _checks.generator(rng)
        batches = resampling.bootstrap_batches(self.studies, self.mu, self.tau2, count, source)
        if isinstance(rng, int):
            return self._remembered((count, rng), batches)
        return estimate_parameters(self.model, batches)

    def jackknife(self) -> dict[str, Array]:
        """Refit without each trial in turn, published ones first, and return each parameter's values."""
        return self._remembered("jackknife", resampling.leave_one_out_batches(self.studies))

    def _remembered(self, key: object, batches: Iterator[Batch]) -> dict[str, Array]:
        """Keep the last few sets of refits, so that another parameter or level costs nothing."""
        if key not in self._refits:
            if len(self._refits) >= _REMEMBERED:
                del self._refits[next(iter(self._refits))]
            self._refits[key] = estimate_parameters(self.model, batches)
        return {name: values.copy() for name, values in self._refits[key].items()}

    def _infer(
        self, parameter: str, method: str | None, n_resamples: int, rng: Seed, level: float = 0.95
    ) -> tuple[str, Inference]:
        if parameter in self.model.function.parameters and parameter not in self.parameters:
            raise InputError(f"{parameter} was not estimated, so it has no interval. {self.message}")
        if parameter in ("tau2", "beta0") and self.interval_name(method) == "robust":
            raise InputError(
                f"The robust interval exists for {' and '.join(self._robust())}, not for {parameter}."
            )
        return super()._infer(parameter, method, n_resamples, rng, level)

    def _inferences(self, method: str, n_resamples: int, rng: Seed, /) -> dict[str, Inference]:
        if method == "robust":
            return self._robust()
        if method == "sandwich":
            infer: Callable[..., Inference] = wald
            spread: Mapping[str, float | Array] = self._standard_errors()
        elif method == "bootstrap":
            infer, spread = resampling.bootstrap, self.bootstrap(n_resamples=n_resamples, rng=rng)
        else:
            infer = partial(resampling.jackknife, n_published=self.studies.n_published)
            spread = self.jackknife()
        return {
            name: infer(estimate, spread[name], floor=0.0 if name == "tau2" else -np.inf)
            for name, estimate in self.parameters.items()
        }

    def _standard_errors(self) -> dict[str, float]:
        names = [*list(self.parameters)[2:], "tau2", "mu"]
        gradient = np.empty((0, self.studies.n_published))
        if len(names) > 2:
            gradient = self.model.function.gradient(self.beta, self.studies.t, self.weights - 1)
        errors = sandwich.standard_errors(self.studies, self.weights, gradient, self.tau2, self.mu)
        # Where U₁ turns back short of zero, the Jacobian is singular but for rounding.
        if Status.NO_ROOT in self.flags or not np.isfinite(errors).all():
            errors = np.full(len(names), np.inf)
        return dict(zip(names, errors.tolist(), strict=True))

    def _robust(self) -> dict[str, Inference]:
        if "beta1" not in self.parameters:
            error = pool_with_error(Batch.of(self.studies), self.weights[None, :] - 1)[2][0]
            return {"mu": wald(self.mu, float(error))}
        ridge = cache(partial(ridge_of, self))
        return {
            "mu": inverted(lambda level: ridge(level=level).interval),
            "beta1": inverted(lambda level: ridge(level=level).slope_range),
        }

    def _interval_rows(self) -> list[tuple[str, str]]:
        return []  # The bootstrap would print differently each time.

    def _details(self) -> list[tuple[str, str]]:
        return [
            ("I²", f"{self.i2:.1%}"),
            ("β", ", ".join(map(format_number, self.beta))),
            ("largest weight", format_number(self.weights.max())),
            *([("own curves are", EXTENSION)] if isinstance(self.selection, SelectionCurve) else []),
        ]


def ridge_of(fit: IPWFit, level: float) -> RidgeProfile:
    """Return the `ridge_profile` behind the robust interval of a two-parameter fit."""
    best = float(fit.beta[1]) if fit.solver == "exact" and "beta1" in fit.parameters else None
    return profile_about(best, fit.studies, fit.selection, None, fit.model.slope_bounds, level)
