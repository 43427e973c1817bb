"""Groups of controls that several explorers share: a selection function, its β, and a scenario."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from traitlets import validate

import ipwmeta as im
from ipwmeta.selection import check_beta, has_slope, selection_function, two_parameter_function
from ipwmeta.weighting.interval_names import INTERVAL_METHODS, check_interval, reader_name, stored_name
from ipwmeta.weighting.profile import along_ridge
from ipwmeta_widgets.core.controls import Choice, Slider, show
from ipwmeta_widgets.core.sources import call, literal

BETA_NAMES = ("beta", "intercept", "slope")
INTERVALS = {name: reader_name(name).title() for name in INTERVAL_METHODS}


class IntervalChoice(Choice):
    """A list of IPW's intervals. It takes either name of the sandwich, and holds the stored one."""

    def __init__(self, label: str) -> None:
        super().__init__(label, INTERVALS)

    def assign(self, value: object, name: str) -> None:
        """Take a value from Python."""
        self.value = check_interval(value, self.values, name)

    @validate("value")
    def _validate_value(self, proposal: Any) -> Any:
        proposal["value"] = stored_name(proposal["value"])
        return super()._validate_value(proposal)


def quick_interval(selection: str) -> str:
    """Name the interval for a slider that refits: the bootstrap, unless two parameters make it too slow."""
    return "robust" if has_slope(selection) else "bootstrap"


def beta_on_ridge(studies: im.Studies, selection: str, slope: float) -> tuple[float, float]:
    """Return (intercept, slope) as `ridge_profile` would, without the cost of the whole profile."""
    return float(along_ridge(two_parameter_function(selection), studies, np.array([slope]))[1, 0]), slope


def ridge_code(selection: str, slope: float) -> str:
    """Write the lines that fit ``result`` at a slope on the ridge."""
    return (
        f'intercept = im.ridge_profile(studies, "{selection}", slopes=[{slope}]).intercept[0]\n'
        f'result = im.ipw(studies, "{selection}", beta=(intercept, {slope}))'
    )


def selection_choice(label: str = "Selection model") -> Choice:
    """Return a list of every selection function."""
    return Choice(label, list(im.SELECTION_FUNCTIONS))


def solver_choice() -> Choice:
    """Return a list of the two-parameter solvers."""
    return Choice("Solver", {"exact": "Exact", "paper": "The paper's"})


def intervals_for(selection: str) -> dict[str, str]:
    """Return the `INTERVALS` that suit a selection function."""
    return {name: INTERVALS[name] for name in selection_function(selection).intervals}


def ipw_code(name: str, fit: im.IPWFit, **options: object) -> str:
    """Write the line that binds `name` to a fit. The solver is named only if it matters."""
    solver = fit.solver if has_slope(fit.selection) and fit.solver != "exact" else None
    return f"{name} = {call('im.ipw', 'studies', literal(fit.selection), solver=solver, **options)}"


def beta_settings(selection: str, beta: ArrayLike | None) -> dict[str, float]:
    """Share a ``beta=`` argument out among the sliders."""
    if beta is None:
        return {}
    values = check_beta(selection_function(selection), beta).tolist()
    return dict(zip(BETA_NAMES[1:] if has_slope(selection) else BETA_NAMES[:1], values, strict=True))


class BetaSliders:
    """One slider for β, or two for the intercept and slope, as the selection function needs."""

    def __init__(self) -> None:
        labels = ("Selection strength β", "Intercept β₀", "Slope β₁")
        self.controls = {name: Slider(label) for name, label in zip(BETA_NAMES, labels, strict=True)}
        self.controls["beta"].limits = (0, np.inf)
        self._shown: list[Slider] = []

    def use(self, selection: str, *ranges: tuple[float, float]) -> None:
        """Show the sliders of `selection`, with one range for each."""
        sliders = list(self.controls.values())
        self._shown = sliders[1:] if has_slope(selection) else sliders[:1]
        for slider, limits in zip(self._shown, ranges, strict=True):
            slider.span(*limits)
        for slider in sliders:
            show(slider, slider in self._shown)

    @property
    def value(self) -> Any:
        """β: a number, or (intercept, slope)."""
        values = tuple(slider.value for slider in self._shown)
        return values if len(values) == 2 else values[0]

    @value.setter
    def value(self, beta: ArrayLike) -> None:
        for slider, value in zip(self._shown, np.ravel(beta).tolist(), strict=True):
            slider.assign(value, "beta")
