"""Interactive explorers of publication bias and its adjustment. Each is one line in a notebook."""

from ipwmeta import _lazy

# A page pays only for its own explorer, and the book's tools for none.
_HOMES = {
    "core.explorer": "Explorer",
    "explorers.average": "ModelAverageExplorer",
    "explorers.comparison": "MethodComparison",
    "explorers.coverage": "CoverageExplorer",
    "explorers.curve": "CurveExplorer",
    "explorers.drawer": "DrawerExplorer",
    "explorers.funnel": "FunnelExplorer",
    "explorers.heterogeneity": "HeterogeneityExplorer",
    "explorers.identification": "IdentificationExplorer",
    "explorers.interval": "IntervalExplorer",
    "explorers.pet_peese": "PetPeeseExplorer",
    "explorers.registry_copas": "RegistryCopasExplorer",
    "explorers.selection": "SelectionExplorer",
    "explorers.sensitivity": "SensitivityExplorer",
    "explorers.simulation": "SimulationExplorer",
    "explorers.steps": "StepModelExplorer",
    "playground": "Playground",
    "teaching.answers": "Answer",
    "teaching.experiment": "Experiment",
    "teaching.lab.records": "record",
    "teaching.lesson": "Lesson",
    "teaching.screen": "Screen",
    "workbench": "AnalysisWorkbench",
}

__all__ = sorted(_HOMES.values())

__getattr__, __dir__ = _lazy.attach(__name__, {f"{__name__}.{home}": name for home, name in _HOMES.items()})
