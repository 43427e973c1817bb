"""The conditional likelihood of Preston, Ashby and Smyth (2004), with exact derivatives."""

import functools

import numpy as np
from scipy.special import log_ndtr, ndtr

from ipwmeta._checks import Array
from ipwmeta.comparators.newton import Derivatives
from ipwmeta.comparators.normal import LOG_ROOT_2PI, Standardised
from ipwmeta.selection import OneParameter

# A trial's chance of publication is an integral over its t statistic. There π changes only between these
# edges, however large τ is, and the normal density has a standard deviation of at least 1. So one
# Gauss-Legendre rule serves every trial, finest where π can be steep, and the two tails have closed forms.
_EDGES = np.array([-6.0, -0.5, 2.0, 4.5, 7.0])
_NODES_IN_PANEL = (16, 20, 20, 10)
_TAIL_SIGNS = np.array([[-1.0], [1.0]])


@functools.cache
def _quadrature_rule() -> tuple[Array, Array]:
    """Return the nodes, and the logs of their weights over √(2π), as columns."""
    nodes, weights = [], []
    for left, right, count in zip(_EDGES, _EDGES[1:], _NODES_IN_PANEL, strict=False):
        x, w = np.polynomial.legendre.leggauss(count)
        nodes.append(left + (x + 1) * (right - left) / 2)
        weights.append(w * (right - left) / 2)
    # The last two rows stand for the lower and the upper tail.
    log_weights = np.log(np.concatenate([*weights, [1, 1]])) - LOG_ROOT_2PI
    return np.concatenate([*nodes, _EDGES[[0, -1]]])[:, None], log_weights[:, None]


class PrestonLikelihood:
    """The log-likelihood in (μ, τ², b) for standardised trials, where β = b / `beta_unit`."""

    def __init__(self, trials: Standardised, function: OneParameter) -> None:
        self.trials, self.share = trials, function.share
        se = trials.se * trials.unit
        self.beta_unit = float(np.median(function.penalty(np.ones_like(se), se)))
        self.penalty = function.penalty(ndtr(-trials.effect / trials.se), se) / self.beta_unit
        # Nodes by trials, or a single column when the penalty ignores the standard error.
        t, self.log_weights = _quadrature_rule()
        self.node_penalty = function.penalty(ndtr(-t), se) / self.beta_unit
        self.node_effect = t * trials.se

    def __call__(self, mu: float, tau2: float, b: float) -> Derivatives:
        value, gradient, hessian = self.trials.normal_likelihood(mu, tau2, 3)
        log_pi, slope, bend = self._log_pi(b, self.penalty)
        log_chance, first, second = self.log_chance(mu, tau2, b)
        gradient[2] = slope.sum()
        hessian[2, 2] = bend.sum()
        return value + float((log_pi - log_chance).sum()), gradient - first, hessian - second

    def _log_pi(self, b: float, penalty: Array) -> tuple[Array, Array, Array]:
        """Return log π and its first two derivatives in b."""
        exponent = -b * penalty
        if self.share == 1:
            return exponent, -penalty, np.zeros_like(penalty)
        rest = (1 - self.share) * np.exp(np.maximum(exponent, -50.0))
        total = rest + self.share
        ratio = penalty / total
        return exponent - np.log(total), -self.share * ratio, -self.share * rest * ratio * ratio

    def log_chance(self, mu: float, tau2: float, b: float) -> tuple[Array, Array, Array]:
        """Return each trial's log ∫π(u) N(u; μ, σ² + τ²) du, and the gradient and Hessian of their sum."""
        root = (self.trials.variance + tau2) ** -0.5
        log_pi, slope, bend = self._log_pi(b, self.node_penalty)
        z = (self.node_effect - mu) * root
        square = z * z
        log_mass = self.log_weights + np.log(self.trials.se * root) - 0.5 * square
        edge, edge_square = z[-2:], square[-2:]
        log_mass[-2:] = log_ndtr(-_TAIL_SIGNS * edge)
        mills = _TAIL_SIGNS * np.exp(np.minimum(-0.5 * edge_square - LOG_ROOT_2PI - log_mass[-2:], 50.0))
        log_mass += log_pi
        top = log_mass.max(axis=0)
        log_mass -= top

        # The k-th derivative of the normal density in μ is the density times a Hermite polynomial in z,
        # and a derivative in τ² is half of two in μ. Row k holds the mass times that polynomial.
        terms = np.empty((5, *z.shape))
        mass = np.exp(np.maximum(log_mass, -200.0, out=log_mass), out=terms[0])
        np.multiply(mass, z, out=terms[1])
        np.multiply(mass, square - 1, out=terms[2])
        np.multiply(terms[1], square - 3, out=terms[3])
        np.subtract(terms[3] * z, 3 * terms[2], out=terms[4])
        tail = mass[-2:] * mills
        terms[1:, -2:] = tail, tail * edge, tail * (edge_square - 1), tail * edge * (edge_square - 3)

        sums = np.ones(len(z)) @ terms
        factor = root ** np.arange(5.0)[:, None] / sums[0]
        in_mu = sums * factor
        in_b = np.einsum("kji,ji->ki", terms[:3], slope) * factor[:3]
        twice_in_b = np.einsum("ji,ji->i", mass, slope * slope + bend) @ factor[0]
        _, m1, m2, m3, m4 = in_mu.sum(axis=1)
        b0, b1, b2 = in_b.sum(axis=1)
        scores = np.array([in_mu[1], 0.5 * in_mu[2], in_b[0]])
        second = np.array([[m2, m3 / 2, b1], [m3 / 2, m4 / 4, b2 / 2], [b1, b2 / 2, twice_in_b]])
        return top + np.log(sums[0]), np.array([m1, m2 / 2, b0]), second - scores @ scores.T
