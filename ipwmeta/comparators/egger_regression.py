"""Egger's regression test for an asymmetric funnel plot."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtr

from ipwmeta.errors import InputError
from ipwmeta.results import Summary, format_number
from ipwmeta.studies import Studies, require_studies


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class EggerTest(Summary):
    """The result of `egger`.

    Attributes
    ----------
    studies : Studies
        The data that were tested.
    intercept, se : float
        The measure of asymmetry, and its standard error. It has the sign of the small trials' excess effect.
    slope : float
        The effect that the line predicts for a trial of unlimited precision.
    t, df, p_value : float, int, float
        The two-sided t test of an intercept of 0.
    """

    studies: Studies
    intercept: float
    se: float
    slope: float
    t: float
    df: int
    p_value: float

    def _summary(self) -> tuple[str, list[tuple[str, str]]]:
        rows = [
            ("intercept", format_number(self.intercept)),
            ("standard error", format_number(self.se)),
            (f"t ({self.df} df)", format_number(self.t)),
            ("p-value", format_number(self.p_value)),
        ]
        return "Egger's test", rows + self._notice(self.studies)


def egger(studies: Studies) -> EggerTest:
    """Test whether small published trials report different effects from large ones (Egger et al., 1997).

    The t statistics y/σ are regressed on the precisions 1/σ by ordinary least squares. In a symmetric funnel
    the line passes through the origin. Asymmetry has other causes than publication bias, and the test
    has little power with fewer than about ten trials.

    Parameters
    ----------
    studies : Studies
        At least three published trials, not all with the same standard error.

    Examples
    --------
    >>> import ipwmeta as im
    >>> round(im.egger(im.datasets.clopidogrel()).p_value, 3)
    0.247
    """
    require_studies(studies, "Egger's test", 3)
    precision, df = 1 / studies.se, studies.n_published - 2
    if np.ptp(precision) <= 1e-9 * precision.max():
        raise InputError("Egger's test compares trials of different precision, but every se is the same.")
    centred = precision - precision.mean()
    slope = centred @ studies.t / (centred @ centred)
    intercept = studies.t.mean() - slope * precision.mean()
    residual = studies.t - intercept - slope * precision
    se = np.sqrt(residual @ residual / df * np.mean(precision**2) / (centred @ centred))
    rounding = 1e-12 * np.abs(studies.t).max()
    if se > rounding:
        t = intercept / se
    else:
        # The points lie on a line, so the ratio would be one rounding error over another.
        t = np.copysign(np.inf, intercept) if abs(intercept) > 1e3 * rounding else 0.0
    return EggerTest(
        studies=studies,
        intercept=float(intercept),
        se=float(se),
        slope=float(slope),
        t=float(t),
        df=df,
        p_value=float(2 * stdtr(df, -abs(t))),
    )
