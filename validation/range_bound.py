"""Measure how far the range over rising curves falls short of an exact bound, because τ² is refitted.

Usage: python validation/range_bound.py
"""

from contextlib import suppress

import numpy as np

import ipwmeta as im
from ipwmeta.results import wald_interval
from ipwmeta.simulation import scoreboard_worlds

REVIEWS_A_WORLD, CURVES_A_REVIEW, RATIOS = 10, 20, 40


def random_curves(found: im.SelectionRange, rng: np.random.Generator) -> list[tuple[float, float]]:
    """Return how far each curve's estimate, and its interval, lie outside, over the interval's length."""
    studies, (low, high), outside = found.studies, found.confidence_interval(), []
    for count in rng.integers(2, 7, CURVES_A_REVIEW):
        curve = im.SelectionCurve(np.sort(rng.uniform(-3, 4, count)), np.sort(rng.uniform(0.01, 1, count)))
        fit = im.ipw(studies, curve)
        own = wald_interval(fit.mu, np.sqrt(fit.shares**2 @ (studies.se**2 + fit.tau2)), 0.95)
        estimate = max(found.estimates.low - fit.mu, fit.mu - found.estimates.high)
        outside.append((estimate / (high - low), max(low - own.low, own.high - high) / (high - low)))
    return outside


def higher_limits(found: im.SelectionRange) -> tuple[float, float, bool]:
    """Return how far a higher limit pulls in the range and the interval, and whether it undoes a tip."""
    ratios, least, greatest, low, high = found.by_ratio(np.geomspace(1, 1.01 * found.steepest_ratio, RATIOS))
    outward = np.array([-least, greatest, -low, high])
    lost = (np.maximum.accumulate(outward, axis=1) - outward) / (high - low)
    undone = ((low <= 0) & (high >= 0)) != (ratios >= found.tipping_ratio)
    return lost[:2].max(), lost[2:].max(), undone.any()


def main() -> None:
    """Print both measures, for reviews from each world of the scoreboard."""
    rng, curves, limits = np.random.default_rng(1), [], []
    with im.quiet():
        for world in scoreboard_worlds():
            for _ in range(REVIEWS_A_WORLD):
                with suppress(im.TooFewTrialsError):
                    found = im.selection_range(im.simulate(world.scenario, rng))
                    curves += random_curves(found, rng)
                    limits.append(higher_limits(found))
    for title, rows in (
        ("random rising curves lie outside", curves),
        ("reviews lose at a higher limit", limits),
    ):
        for name, values in zip(("range", "interval"), np.array(rows).T, strict=False):
            print(
                f"{np.sum(values > 1e-9)} of {len(values)} {title}: the {name}, "
                f"by at most {max(values.max(), 0):.2%} of the interval's length"
            )
    print(f"The tipping ratio disagrees with the interval at some ratio in {sum(row[2] for row in limits)}")


if __name__ == "__main__":
    main()
