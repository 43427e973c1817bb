"""Users' files and registry exports in. `analyze`, of `ipwmeta.report`, is offered here too."""

from ipwmeta import _lazy
from ipwmeta.io import analysis as analysis
from ipwmeta.io.errors import ChoiceNeededError, ColumnsError, InputWarning
from ipwmeta.io.reading import read_studies
from ipwmeta.io.registry.review import Registry, read_registry
from ipwmeta.io.registry.screening.rules import RegistryRecord
from ipwmeta.io.trials.columns.roles import ROLES
from ipwmeta.io.trials.record import Reading

__all__ = [
    "ROLES",
    "Analysis",
    "ChoiceNeededError",
    "ColumnsError",
    "InputWarning",
    "Reading",
    "Registry",
    "RegistryRecord",
    "analyze",
    "read_registry",
    "read_studies",
]

__getattr__, __dir__ = _lazy.attach(__name__, {"ipwmeta.report": "Analysis analyze"})
