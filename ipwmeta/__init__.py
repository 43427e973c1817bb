"""Adjust a meta-analysis for publication bias with trial registries, after Huang et al. (2023)."""

from typing import TYPE_CHECKING

from ipwmeta import _lazy, datasets
from ipwmeta._version import __version__
from ipwmeta.comparison import compare, format_comparison
from ipwmeta.diagnostics import Diagnostics, diagnose, leave_one_out
from ipwmeta.effects import hedges_g, log_odds_ratio, log_risk_ratio, mean_difference, risk_difference
from ipwmeta.errors import (
    AllSignificantWarning,
    BoundaryWarning,
    CollapsedIntervalWarning,
    ConvergenceWarning,
    DataUnavailableError,
    DirectionWarning,
    DominantWeightWarning,
    EmptyStepWarning,
    ExtremeSelectionWarning,
    FitWarning,
    InputError,
    IntervalWarning,
    MissingExtraError,
    NoRootWarning,
    NoUnpublishedTrialsWarning,
    NumericalErrorWarning,
    SeveralRootsWarning,
    SuspectRootWarning,
    TooFewTrialsError,
    WeightsMiscountWarning,
    quiet,
)
from ipwmeta.random_effects import DLFit, dersimonian_laird
from ipwmeta.restricted_likelihood import REMLFit, reml
from ipwmeta.results import Fit, FitSummary, Interval
from ipwmeta.selection import SELECTION_FUNCTIONS, SelectionCurve, publication_probability
from ipwmeta.sensitivity import (
    SelectionRange,
    Sensitivity,
    TippingEffect,
    allowed_beta,
    beta_range,
    beta_sensitivity,
    missed_trials_sensitivity,
    selection_range,
    tipping_effect,
    with_missed_trials,
)
from ipwmeta.simulation import Scenario, run_simulation, simulate
from ipwmeta.status import Status
from ipwmeta.studies import Studies
from ipwmeta.weighting.equations import descent_path, estimating_equations
from ipwmeta.weighting.estimator import ipw
from ipwmeta.weighting.fit import IPWFit
from ipwmeta.weighting.profile import RidgeProfile, ridge_profile

if TYPE_CHECKING:
    from ipwmeta.averaging import ModelAverageFit, SelectionPrior, model_average
    from ipwmeta.comparators import (
        BiasBoundFit,
        CopasFit,
        EggerTest,
        FunnelLineFit,
        PetPeeseFit,
        PrestonFit,
        RegistryCopasFit,
        StepModelFit,
        TrimAndFillFit,
        bias_bound,
        copas,
        copas_sensitivity,
        egger,
        observed_selection,
        pet_peese,
        preston,
        registry_copas,
        step_model,
        trim_and_fill,
    )
    from ipwmeta.io import InputWarning, read_registry, read_studies

__all__ = [
    "SELECTION_FUNCTIONS",
    "AllSignificantWarning",
    "BiasBoundFit",
    "BoundaryWarning",
    "CollapsedIntervalWarning",
    "ConvergenceWarning",
    "CopasFit",
    "DLFit",
    "DataUnavailableError",
    "Diagnostics",
    "DirectionWarning",
    "DominantWeightWarning",
    "EggerTest",
    "EmptyStepWarning",
    "ExtremeSelectionWarning",
    "Fit",
    "FitSummary",
    "FitWarning",
    "FunnelLineFit",
    "IPWFit",
    "InputError",
    "InputWarning",
    "Interval",
    "IntervalWarning",
    "MissingExtraError",
    "ModelAverageFit",
    "NoRootWarning",
    "NoUnpublishedTrialsWarning",
    "NumericalErrorWarning",
    "PetPeeseFit",
    "PrestonFit",
    "REMLFit",
    "RegistryCopasFit",
    "RidgeProfile",
    "Scenario",
    "SelectionCurve",
    "SelectionPrior",
    "SelectionRange",
    "Sensitivity",
    "SeveralRootsWarning",
    "Status",
    "StepModelFit",
    "Studies",
    "SuspectRootWarning",
    "TippingEffect",
    "TooFewTrialsError",
    "TrimAndFillFit",
    "WeightsMiscountWarning",
    "__version__",
    "allowed_beta",
    "beta_range",
    "beta_sensitivity",
    "bias_bound",
    "compare",
    "copas",
    "copas_sensitivity",
    "datasets",
    "dersimonian_laird",
    "descent_path",
    "diagnose",
    "egger",
    "estimating_equations",
    "format_comparison",
    "hedges_g",
    "ipw",
    "leave_one_out",
    "log_odds_ratio",
    "log_risk_ratio",
    "mean_difference",
    "missed_trials_sensitivity",
    "model_average",
    "observed_selection",
    "pet_peese",
    "preston",
    "publication_probability",
    "quiet",
    "read_registry",
    "read_studies",
    "registry_copas",
    "reml",
    "ridge_profile",
    "risk_difference",
    "run_simulation",
    "selection_range",
    "simulate",
    "step_model",
    "tipping_effect",
    "trim_and_fill",
    "with_missed_trials",
]

__getattr__, __dir__ = _lazy.attach(
    __name__,
    {
        "ipwmeta.averaging": "ModelAverageFit SelectionPrior model_average",
        "ipwmeta.comparators": "BiasBoundFit CopasFit EggerTest FunnelLineFit PetPeeseFit PrestonFit "
        "RegistryCopasFit StepModelFit TrimAndFillFit bias_bound copas copas_sensitivity egger "
        "observed_selection pet_peese preston registry_copas step_model trim_and_fill",
        "ipwmeta.io": "InputWarning read_registry read_studies",
        "ipwmeta.plots": "",
    },
)
