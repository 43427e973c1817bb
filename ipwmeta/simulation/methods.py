"""The analyses that a simulation applies to each data set."""

from dataclasses import dataclass

from ipwmeta import _checks
from ipwmeta._checks import Seed
from ipwmeta.errors import InputError
from ipwmeta.methods import METHODS, method_name
from ipwmeta.results import Fit, Interval
from ipwmeta.selection import Selection, SelectionCurve, has_slope, selection_function
from ipwmeta.simulation.rules import RULES
from ipwmeta.simulation.scenario import Scenario
from ipwmeta.studies import Studies
from ipwmeta.weighting.interval_names import check_interval, reader_name
from ipwmeta.weighting.kernel import SOLVERS

#: The methods of the paper's simulation study.
NAMES = ("DL", "IPW", "Preston", "Copas")


@dataclass(frozen=True)
class Method:
    """An estimator and the intervals to compute for it.

    Parameters
    ----------
    name : str
        Any method of `~ipwmeta.compare`. Copas's method uses each data set's own publication rate.
    selection : str or SelectionCurve, optional
        The selection function that IPW or Preston assumes, right or wrong; "1-logit" by default.
        Only IPW takes a curve.
    solver : {"exact", "paper"}, optional
        For IPW with two parameters; "exact" by default.
    intervals : tuple of str, optional
        IPW's interval methods; the bootstrap by default. The other estimators have one interval each.
        "sandwich" is stored under its other name, "asymptotic".
    """

    name: str
    selection: Selection | None = None
    solver: str | None = None
    intervals: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        name = _checks.choice(method_name(self.name), METHODS, "method")
        intervals = (self.intervals,) if isinstance(self.intervals, str) else tuple(self.intervals)
        if name != "IPW" and (self.solver or intervals):
            raise InputError(f"Only IPW takes a solver or intervals; {name} does not.")
        valid = list(METHODS[name].selections()) or [""]
        selection = self.selection or valid[0]
        if not isinstance(selection, SelectionCurve):
            selection = _checks.choice(selection, valid, f"selection function for {name}")
        elif not METHODS[name].can_assume(selection):
            raise InputError(f"Only IPW takes a SelectionCurve; {name} does not.")
        solver = None
        if name == "IPW":
            chosen = _checks.choice(self.solver or "exact", SOLVERS, "solver")
            solver = chosen if has_slope(selection) else None
            suitable, what = selection_function(selection).intervals, f"interval for {selection}"
            intervals = tuple(
                dict.fromkeys(check_interval(name, suitable, what) for name in intervals or ["bootstrap"])
            )
        vars(self).update(name=name, selection=selection or None, solver=solver, intervals=intervals)

    @property
    def interval_name(self) -> str:
        """The name that readers see for its first interval."""
        return METHODS[self.name].interval or reader_name(self.intervals[0])

    @property
    def cells(self) -> list[tuple[str, str]]:
        """The (parameter, interval) pairs that `apply` reports, in order."""
        return [
            (parameter, interval)
            for interval in self.intervals or ("",)
            for parameter in METHODS[self.name].parameters
            if parameter == "mu" or interval != "robust"
        ]

    def apply(self, studies: Studies, n_resamples: int, rng: Seed) -> tuple[Fit, list[Interval]]:
        """Fit `studies`, and return the fit with one 95% interval for each of `cells`."""
        fit = METHODS[self.name].fit(studies, selection=self.selection, solver=self.solver)
        if self.intervals:
            found = {
                interval: fit.confidence_intervals(method=interval, n_resamples=n_resamples, rng=rng)
                for interval in self.intervals
            }
            return fit, [found[interval][parameter] for parameter, interval in self.cells]
        return fit, [fit.confidence_interval(parameter) for parameter, _ in self.cells]


def default_methods(scenario: Scenario, *, paper_only: bool = False) -> list[Method]:
    """List the paper's methods for a scenario's family of selection functions.

    Unless `paper_only`, add the jackknife (one parameter), or the exact solver and the robust interval (two).
    A rule that IPW cannot assume, such as "step", gets the one-parameter methods.
    """
    paper = ("asymptotic", "bootstrap")
    true: Selection = "1-logit" if scenario.selection in RULES else scenario.selection
    one, own = not has_slope(true), selection_function(true).own_interval
    assumed = dict.fromkeys([*(("1-logit", "1-mlogit") if one else ("2-probit", "2-logit")), true])

    if one:
        intervals = paper if paper_only else (*paper, own)
        weighted = [Method("IPW", name, intervals=intervals) for name in assumed]
        preston = [Method("Preston", name) for name in assumed if METHODS["Preston"].can_assume(name)]
        return [Method("DL"), *preston, *weighted]
    exact = [] if paper_only else [Method("IPW", name, "exact", ("bootstrap", own)) for name in assumed]
    return [Method("DL"), Method("Copas"), *(Method("IPW", name, "paper", paper) for name in assumed), *exact]
