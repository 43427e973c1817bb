"""The lab's answers, for the key's page and for ``ipwmeta-book mark``."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import ipwmeta as im

_BOOTSTRAP_SEED = 1  # as the lab suggests


def course_world(course: int) -> im.Scenario:
    """Return the truth behind a course's reviews, as the lab's first cell makes it."""
    mu, beta = np.random.default_rng(course).uniform([-0.45, 2], [-0.15, 4])
    return im.Scenario(n_studies=30, tau=0.15, selection="1-logit", beta=beta, mu=mu)


@dataclass(frozen=True)
class Key:
    """The answers for one review and one plan. Each is computed when first asked for, with no warning."""

    studies: im.Studies
    selection: str = "1-logit"
    interval: str = "bootstrap"
    solver: str = "exact"

    @cached_property
    def dl(self) -> im.FitSummary:
        """Task 2: the unadjusted odds ratio and its interval."""
        return im.dersimonian_laird(self.studies).summary()

    @cached_property
    def egger(self) -> float:
        """Task 2: the p-value of Egger's test."""
        return im.egger(self.studies).p_value

    @cached_property
    def fit(self) -> im.IPWFit:
        """Task 3: the main analysis."""
        return self._adjust(self.studies)

    @cached_property
    def result(self) -> im.FitSummary:
        """Task 3: its odds ratio and interval."""
        with im.quiet():
            return self.fit.summary(method=self.interval, rng=_BOOTSTRAP_SEED)

    @property
    def missing(self) -> float:
        """Task 3: the registry's side of the equation."""
        return float(np.sqrt(self.studies.unpublished_n).sum())

    @property
    def put_back(self) -> float:
        """Task 3: the weights' side."""
        return float((self.fit.weights - 1) @ np.sqrt(self.studies.sizes()))

    @cached_property
    def stronger(self) -> im.Sensitivity:
        """Task 4: the tipping point in the strength of selection."""
        with im.quiet():
            return im.beta_sensitivity(
                self.studies, self.selection, method=self.interval, rng=_BOOTSTRAP_SEED
            )

    @cached_property
    def missed(self) -> im.Sensitivity:
        """Task 4: the tipping point in missed trials."""
        with im.quiet():
            return im.missed_trials_sensitivity(
                self.studies, self.selection, method=self.interval, rng=_BOOTSTRAP_SEED
            )

    @cached_property
    def everything(self) -> tuple[float, float]:
        """Task 5: the odds ratio of all the trials, by DerSimonian-Laird and by REML."""
        revealed = self.studies.revealed()
        with im.quiet():
            return _odds_ratio(im.dersimonian_laird(revealed)), _odds_ratio(im.reml(revealed))

    @cached_property
    def halved(self) -> tuple[float, float]:
        """Task 6: the odds ratio with every second unpublished trial, from the first and from the second."""
        first, second = (
            self.studies.replace(unpublished_n=self.studies.unpublished_n[at::2]) for at in (0, 1)
        )
        return _odds_ratio(self._adjust(first)), _odds_ratio(self._adjust(second))

    @property
    def adjusted(self) -> float:
        """The odds ratio of `fit`."""
        return _odds_ratio(self.fit)

    @property
    def moves_back(self) -> bool:
        """Task 6: whether each half of the registry gives an estimate between DL's and the main one."""
        low, high = sorted([self.dl.estimate, self.adjusted])
        return all(low - 1e-9 <= each <= high + 1e-9 for each in self.halved)

    def closer(self, revealed: float, *, as_ratio: bool = True) -> bool:
        """Task 5: whether adjusting came closer to the odds ratio `revealed`, by ratio or by difference."""
        estimates = np.array([self.adjusted, self.dl.estimate])
        adjusted, plain = np.abs(np.log(estimates / revealed) if as_ratio else estimates - revealed)
        return bool(adjusted < plain)

    def _adjust(self, studies: im.Studies) -> im.IPWFit:
        with im.quiet():
            return im.ipw(studies, self.selection, solver=self.solver)


def _odds_ratio(fit: im.Fit) -> float:
    return float(np.exp(fit.mu))
