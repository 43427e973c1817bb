"""What a result says about how far it can be trusted."""

import sys
import warnings
from collections.abc import Iterable
from enum import StrEnum

from ipwmeta import errors


class Status(StrEnum):
    """How a fit or an interval ended. Each member equals its string, so ``fit.status == "ok"`` works."""

    OK = "ok"
    GIVEN_BETA = "beta given"
    NO_UNPUBLISHED = "no unpublished trials"
    NO_ROOT = "no root"
    NO_ROOT_AT_BOUND = "no root, slope at bound"
    SEVERAL_ROOTS = "several roots"
    STOPPED_EARLY = "stopped short of a root"
    DOMINANT_WEIGHT = "dominant weight"
    EXTREME_SELECTION = "extreme selection"
    DOUBTFUL_DIRECTION = "direction in doubt"
    ALL_SIGNIFICANT = "all significant"
    SUSPECT_ROOT = "suspect root"
    WEIGHTS_MISCOUNT = "weights miscount trials"
    COLLAPSED = "collapsed interval"
    UNBOUNDED = "unbounded interval"
    NOT_CONVERGED = "not converged"
    IMPRECISE = "imprecise"
    BOUNDARY = "boundary"
    EMPTY_STEP = "empty step"
    SEPARATED = "separated by size"
    LITTLE_SCATTER = "too little scatter"

    @property
    def explanation(self) -> str:
        """The status in plain words."""
        return _MEANINGS[self][0]

    @property
    def warning(self) -> type[errors.FitWarning] | None:
        """The warning that goes with this status, if it is a doubtful one."""
        return _MEANINGS[self][1]

    def __repr__(self) -> str:
        return repr(self.value)


_MEANINGS: dict[Status, tuple[str, type[errors.FitWarning] | None]] = {
    Status.OK: ("The fit succeeded.", None),
    Status.GIVEN_BETA: ("β was given, not estimated, so intervals treat it as known.", None),
    Status.NO_UNPUBLISHED: (
        "No trial is unpublished, so nothing is adjusted. IPW then equals DerSimonian-Laird.",
        errors.NoUnpublishedTrialsWarning,
    ),
    Status.NO_ROOT: (
        "No slope solves both registry equations; this one comes closest.",
        errors.NoRootWarning,
    ),
    Status.NO_ROOT_AT_BOUND: (
        "No slope solves both registry equations; the closest is at the edge of the range searched.",
        errors.NoRootWarning,
    ),
    Status.SEVERAL_ROOTS: (
        "Several slopes solve both registry equations; the gentlest is used.",
        errors.SeveralRootsWarning,
    ),
    Status.STOPPED_EARLY: (
        "The paper's descent stopped without solving both registry equations, so β depends on its start.",
        errors.NoRootWarning,
    ),
    Status.DOMINANT_WEIGHT: (
        "One published trial stands in for most of the unpublished ones, so the adjustment rests on it.",
        errors.DominantWeightWarning,
    ),
    Status.EXTREME_SELECTION: (
        "The selection function is extreme: it gives some results almost no chance of publication, "
        "and the size of β means little.",
        errors.ExtremeSelectionWarning,
    ),
    Status.DOUBTFUL_DIRECTION: (
        "Many published trials are significant against the direction that journals are said to favour. "
        "Check that direction: the wrong one hides the bias or adds to it.",
        errors.DirectionWarning,
    ),
    Status.ALL_SIGNIFICANT: (
        "Every published trial is significant, so none can stand in for a disappointing one. "
        "The adjustment may be far too small, and no interval allows for that.",
        errors.AllSignificantWarning,
    ),
    Status.SUSPECT_ROOT: (
        "This slope solves both registry equations, but gentle slopes fit worse than none, so it may be "
        "a false root that invents selection. Read the robust interval.",
        errors.SuspectRootWarning,
    ),
    Status.WEIGHTS_MISCOUNT: (
        "The weights add up to far more or fewer trials than there are, which distorts τ², I² and the "
        "adjustment. Check the sizes of the unpublished trials.",
        errors.WeightsMiscountWarning,
    ),
    Status.COLLAPSED: (
        "This interval has collapsed: the trials that carry the weight happen to agree, so it is far "
        "shorter than their standard errors can support. Use the bootstrap.",
        errors.CollapsedIntervalWarning,
    ),
    Status.UNBOUNDED: (
        "The equations do not determine β, so this interval is unbounded.",
        errors.IntervalWarning,
    ),
    Status.NOT_CONVERGED: (
        "The search did not converge, so do not rely on this estimate.",
        errors.ConvergenceWarning,
    ),
    Status.IMPRECISE: (
        "The numerical error may be above 3% of the interval's length, so the estimate and its limits "
        "are only rough.",
        errors.NumericalErrorWarning,
    ),
    Status.BOUNDARY: (
        "The best fit lies on the edge of the allowed range, so its interval is only a rough guide.",
        errors.BoundaryWarning,
    ),
    Status.EMPTY_STEP: (
        "A step holds no published trial, so it was joined to its neighbour, and selection between the two "
        "is not adjusted for. If only one step is left, nothing is adjusted.",
        errors.EmptyStepWarning,
    ),
    Status.SEPARATED: (
        "The published and the unpublished trials do not overlap in size, so size alone explains "
        "publication and this model adjusts nothing. That is no evidence against bias.",
        errors.BoundaryWarning,
    ),
    Status.LITTLE_SCATTER: (
        "The trials happen to scatter far less than their standard errors imply. This interval is scaled "
        "by that scatter, so it is too short.",
        errors.CollapsedIntervalWarning,
    ),
}

#: The statuses that come with a warning. A table's strings can be looked up here too.
DOUBTFUL = frozenset(status for status in Status if status.warning)


def warn(method: str, flags: Iterable[Status]) -> None:
    """Emit the warning of each doubtful status."""
    for flag in flags:
        if flag.warning is not None:
            warn_caller(f"{method}: {flag.explanation}", flag.warning)


def warn_caller(message: str, category: type[Warning] = errors.IntervalWarning) -> None:
    """Emit a warning that points at the line which called into this package."""
    frame, depth = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == __package__:
        frame, depth = frame.f_back, depth + 1
    warnings.warn(message, category, stacklevel=depth)
