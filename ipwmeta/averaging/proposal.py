"""Where to place the curves, so that many of them carry weight.

A large review rules out nearly every curve of the prior. So curves are placed where the last set found the
weight to be, and importance weights undo the preference. Each kind of curve is followed separately, in
coordinates where its prior is standard normal. The proposal there is a mixture of logistic components, whose
heavier tails keep the weights bounded.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import logit, ndtr

from ipwmeta._checks import Array
from ipwmeta.averaging.curves import Curves
from ipwmeta.averaging.points import halton
from ipwmeta.averaging.prior import Kinds

_SCALE = 1.15 * np.sqrt(3) / np.pi  # A component is a little wider than the curves that it was fitted to.
_LEADERS = 12  # A component rests on at least this many curves.
_MEMORY = 3  # The component that it comes from counts as this many more, which keeps it from collapsing.
_WHOLE = 0.25  # The share that a component keeps when it is cut into pieces.


class Sample(NamedTuple):
    """Curves with their kinds, their coordinates, and their log weights before any data."""

    curves: Curves
    kind: NDArray[np.intp]
    x: Array
    log_weight: Array


class Component(NamedTuple):
    """One component of the mixture from which importance sampling draws a kind of curve."""

    share: float
    mean: Array
    covariance: Array


@dataclass(frozen=True, eq=False)
class Proposal:
    """For each kind of curve, its share of a sample and its components. The first covers the rest."""

    kinds: Kinds
    share: Array
    components: list[list[Component]]

    @classmethod
    def of(cls, kinds: Kinds) -> Proposal:
        """Return a proposal that is close to the prior."""
        components = [[Component(1.0, np.zeros(free), np.eye(free))] for free in kinds.free.sum(axis=1)]
        return cls(kinds, kinds.probability, components)

    def sample(self, size: int, reserve: float) -> Sample:
        """Place about `size` curves. The kinds divide the share `reserve` evenly, whatever their weight."""
        counts = np.rint(size * ((1 - reserve) * self.share + reserve / len(self.share))).astype(np.intp)
        kind = np.repeat(np.arange(len(counts)), counts)
        noise, x = logit(halton(len(kind))), np.zeros((len(kind), 5))
        log_weight = np.log(self.kinds.probability)[kind]
        for rows, free, components in zip(self._rows(kind), self.kinds.free, self.components, strict=True):
            x[rows, free], log_ratio = _place(components, noise[rows, : free.sum()])
            log_weight[rows] += log_ratio
        return Sample(self.kinds.curves(kind, ndtr(x)), kind, x, log_weight)

    def towards(self, sample: Sample, log_weight: Array, cuts: int) -> tuple[Proposal, Array]:
        """Return the proposal that fits a weighted sample, and the cautious weights that it was fitted to.

        While a few curves hold all the weight, they say little about where the rest of it lies. So each
        kind's leaders are levelled, and the differences between kinds are played down. Each component is cut
        in two, up to `cuts` times over, to follow a bent ridge.
        """
        cautious, evidence, components = np.empty(len(log_weight)), [], []
        for rows, free, old in zip(self._rows(sample.kind), self.kinds.free, self.components, strict=True):
            own, x = log_weight[rows], sample.x[rows, free]
            evidence.append(np.logaddexp.reduce(own))
            cautious[rows] = weight = normalised(np.minimum(own, np.sort(own)[-_LEADERS:][0]))
            whole = _fit_component(x, weight, old[0])
            pieces = _split(x, weight, whole, cuts)
            components.append(
                [whole._replace(share=_WHOLE / (1 - _WHOLE)), *pieces] if pieces[1:] else pieces
            )
        trust = min(1.0, _effective_size(normalised(log_weight)) / (4 * _LEADERS))
        share = normalised(trust * np.array(evidence))
        return Proposal(self.kinds, share, components), cautious * share[sample.kind]

    def _rows(self, kind: NDArray[np.intp]) -> list[slice]:
        starts = np.searchsorted(kind, np.arange(len(self.share) + 1))
        return list(map(slice, starts[:-1], starts[1:]))


def normalised(log_weight: Array) -> Array:
    """Return weights that add up to 1."""
    weight = np.exp(log_weight - log_weight.max())
    return weight / weight.sum()


def _effective_size(weight: Array) -> float:
    return float(weight.sum() ** 2 / max(weight @ weight, 1e-300))


def _place(components: list[Component], noise: Array) -> tuple[Array, Array]:
    """Turn logistic `noise` into points, each with the log of the prior over the points' own density."""
    shares, means, covariances = map(np.array, zip(*components, strict=True))
    ends = np.rint(len(noise) * shares.cumsum() / shares.sum()).astype(np.intp)
    roots = _SCALE * np.linalg.cholesky(covariances)
    density, start = np.zeros(len(noise)), 0
    which = np.searchsorted(ends, np.arange(len(noise)), side="right")
    x = means[which] + np.einsum("kij,kj->ki", roots[which], noise)
    for end, mean, inverse in zip(ends, means, np.linalg.inv(roots), strict=True):
        tail = np.exp(-np.abs(inverse @ (x - mean).T))
        density += (end - start) * inverse.diagonal().prod() * (tail / (1 + tail) ** 2).prod(axis=0)
        start = end
    return x, -0.5 * (x**2 + np.log(2 * np.pi)).sum(axis=1) - np.log(density)


def _fit_component(x: Array, weight: Array, parent: Component) -> Component:
    share, kept = weight.sum(), _MEMORY / (_MEMORY + _effective_size(weight))
    mean = weight @ x / share
    covariance = ((x - mean).T * weight) @ (x - mean) / share
    return Component(share, mean, (1 - kept) * covariance + kept * parent.covariance)


def _split(x: Array, weight: Array, component: Component, cuts: int) -> list[Component]:
    """Halve a component across its longest axis, for as long as both halves rest on enough curves."""
    if not cuts or not x.size:
        return [component]
    axis = np.linalg.eigh(component.covariance)[1][:, -1]
    beyond = (x - component.mean) @ axis * np.sign(axis.sum()) > 0
    halves = [(x[side], weight[side]) for side in (beyond, ~beyond)]
    if min(_effective_size(part) for _, part in halves) < _LEADERS:
        return [component]
    return [piece for half in halves for piece in _split(*half, _fit_component(*half, component), cuts - 1)]
