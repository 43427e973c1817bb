"""Sensitivity analyses for IPW, with their tipping points."""

from ipwmeta.sensitivity.beta import allowed_beta, beta_range, beta_sensitivity
from ipwmeta.sensitivity.missed import missed_trials_sensitivity, with_missed_trials
from ipwmeta.sensitivity.result import Sensitivity
from ipwmeta.sensitivity.rising import Corner, RangeByRatio, SelectionRange, selection_range
from ipwmeta.sensitivity.unpublished import TippingEffect, tipping_effect

__all__ = [
    "Corner",
    "RangeByRatio",
    "SelectionRange",
    "Sensitivity",
    "TippingEffect",
    "allowed_beta",
    "beta_range",
    "beta_sensitivity",
    "missed_trials_sensitivity",
    "selection_range",
    "tipping_effect",
    "with_missed_trials",
]
