"""The methods that the scoreboards compare, each with the settings that it enters with."""

from collections.abc import Iterable
from typing import NamedTuple

from ipwmeta import _checks
from ipwmeta.errors import InputError
from ipwmeta.methods import method_name
from ipwmeta.simulation.methods import Method

#: Not a rival, but the mark to aim at: the analysis that sees the hidden results.
BENCHMARK = "DL, all trials"


class Entrant(NamedTuple):
    """A method, and the share of a simulation's replicates that it gets. A slow one gets fewer."""

    method: Method
    share: float = 1.0


#: By their names on the scoreboards. Those that read the registry come last.
ENTRANTS = {
    BENCHMARK: Entrant(Method(BENCHMARK)),
    "DL": Entrant(Method("DL")),
    "REML": Entrant(Method("REML")),
    "Hartung-Knapp": Entrant(Method("Hartung-Knapp")),
    "Trim-and-fill": Entrant(Method("Trim-and-fill")),
    "PET-PEESE": Entrant(Method("PET-PEESE")),
    "Step model": Entrant(Method("Step model")),
    "Preston": Entrant(Method("Preston"), 0.1),
    "Bias bound": Entrant(Method("Bias bound")),
    "Copas": Entrant(Method("Copas"), 0.1),
    "Registry Copas": Entrant(Method("Registry Copas"), 0.1),
    "IPW 1-logit": Entrant(Method("IPW", "1-logit")),
    "IPW 1-mlogit": Entrant(Method("IPW", "1-mlogit"), 0.2),
    "IPW 2-probit": Entrant(Method("IPW", "2-probit", intervals=("robust",)), 0.1),
    "Model average": Entrant(Method("Model average"), 0.2),
}


def chosen_entrants(methods: Iterable[str] | None) -> dict[str, Entrant]:
    """Pick entrants by their own names or by their methods', so that "IPW" stands for each of its forms."""
    if methods is None:
        return dict(ENTRANTS)
    known = dict.fromkeys([*ENTRANTS, *(entrant.method.name for entrant in ENTRANTS.values())])
    given = [methods] if isinstance(methods, str) else methods
    wanted = {_checks.choice(_checks.respelt(method_name(name), known), known, "method") for name in given}
    if not wanted:
        raise InputError("There is nothing to score. Give at least one method.")
    return {name: entrant for name, entrant in ENTRANTS.items() if wanted & {name, entrant.method.name}}
