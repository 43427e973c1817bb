"""Figures of studies and results. Each function takes ``ax=`` and returns the Axes."""

from ipwmeta.plots.averages import missing_results, plausible_curves
from ipwmeta.plots.coverage import interval_pile, running_bias, running_coverage
from ipwmeta.plots.curves import selection_curves
from ipwmeta.plots.forests import forest
from ipwmeta.plots.funnels import egger_regression, funnel
from ipwmeta.plots.pooling import cochran_q, pooling_shares
from ipwmeta.plots.resampling import bootstrap_distribution, jackknife_estimates
from ipwmeta.plots.ridges import objective_surface, ridge
from ipwmeta.plots.scoreboards import scoreboard
from ipwmeta.plots.sensitivities import selection_range, sensitivity
from ipwmeta.plots.style import METHOD_INKS
from ipwmeta.plots.toolkit import chance_by_size, pet_peese_lines, step_histogram
from ipwmeta.plots.weighting import estimating_equation, weights

#: The colour of each method, by its name in `ipwmeta.compare`, for figures of your own.
COLOURS = {method: ink.colour for method, ink in METHOD_INKS.items()}

__all__ = [
    "COLOURS",
    "bootstrap_distribution",
    "chance_by_size",
    "cochran_q",
    "egger_regression",
    "estimating_equation",
    "forest",
    "funnel",
    "interval_pile",
    "jackknife_estimates",
    "missing_results",
    "objective_surface",
    "pet_peese_lines",
    "plausible_curves",
    "pooling_shares",
    "ridge",
    "running_bias",
    "running_coverage",
    "scoreboard",
    "selection_curves",
    "selection_range",
    "sensitivity",
    "step_histogram",
    "weights",
]
