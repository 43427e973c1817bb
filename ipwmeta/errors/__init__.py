"""The errors and warnings that the package raises."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from ipwmeta.errors.encoding import legible


class LegibleError(Exception):
    """An error that may be printed or left to end the program, whatever the streams' encodings."""

    def __str__(self) -> str:
        return legible(legible(super().__str__()), sys.stderr)


class LegibleWarning(UserWarning):
    """A warning that reads well whatever the encoding of the standard error."""

    def __str__(self) -> str:
        return legible(super().__str__(), sys.stderr)


class InputError(LegibleError, ValueError):
    """The data or an option cannot be used. The message says where, and what to do."""


class TooFewTrialsError(InputError):
    """A method needs more published trials than it was given."""


class DataUnavailableError(OSError):
    """A downloaded data set is not on this computer and could not be fetched."""


class MissingExtraError(ImportError):
    """An optional dependency is not installed. The message gives the command that adds it."""


class FitWarning(LegibleWarning):
    """Base of the warnings about a fit. The result's ``status`` says the same."""


class NoUnpublishedTrialsWarning(FitWarning):
    """No trial is unpublished, so there is nothing to adjust for."""


class NoRootWarning(FitWarning):
    """The estimate does not solve the estimating equations."""


class SeveralRootsWarning(FitWarning):
    """More than one selection function solves the estimating equations."""


class DominantWeightWarning(FitWarning):
    """One published trial stands in for most of the unpublished ones."""


class ExtremeSelectionWarning(FitWarning):
    """The selection function is too steep for the published trials to say much about it."""


class DirectionWarning(FitWarning):
    """Many published results are significant in the direction that journals are said not to favour."""


class AllSignificantWarning(FitWarning):
    """No published result is disappointing, so none can stand in for the unpublished ones."""


class SuspectRootWarning(FitWarning):
    """The root of the estimating equations may be a false one."""


class WeightsMiscountWarning(FitWarning):
    """The weights add up to far more or fewer trials than there are."""


class ConvergenceWarning(FitWarning):
    """An optimiser stopped before it converged."""


class NumericalErrorWarning(FitWarning):
    """An integral could not be computed as accurately as it should be."""


class BoundaryWarning(FitWarning):
    """An estimate lies on the edge of its allowed range."""


class EmptyStepWarning(FitWarning):
    """A step of a step model holds no published trial, so its weight cannot be estimated."""


class IntervalWarning(FitWarning):
    """A confidence interval is unbounded, or rests on an assumption that this fit breaks."""


class CollapsedIntervalWarning(IntervalWarning):
    """An interval built from residuals, such as the sandwich, is far shorter than the trials support."""


@contextmanager
def quiet() -> Iterator[None]:
    """Silence every `FitWarning` in a ``with`` block, for code that reads ``status`` itself."""
    with warnings.catch_warnings(action="ignore", category=FitWarning):
        yield
