"""A file's whole way in: to a table, to trials, and past the registry."""

from collections.abc import Mapping, Sequence
from typing import Any

from ipwmeta import _checks, _lazy
from ipwmeta.errors import InputError
from ipwmeta.io.errors import warn
from ipwmeta.io.registry.exports.tabular import is_export
from ipwmeta.io.registry.review import Registry, load_registry
from ipwmeta.io.tables.opening import read_table
from ipwmeta.io.tables.table import Table
from ipwmeta.io.trials.assembly import TrialReader
from ipwmeta.io.trials.columns.headers import is_known, meaning
from ipwmeta.io.trials.forms import RESULTS
from ipwmeta.io.trials.options import Options
from ipwmeta.studies import DIRECTIONS, Studies

# Released at this address.
__getattr__, __dir__ = _lazy.attach(__name__, {"ipwmeta.io.trials.record": "ColumnUse KnownTrial Reading"})


def read_studies(
    source: Any,
    *,
    direction: str,
    measure: str | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    registry: Any = None,
    outcome: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    ci_level: float | None = None,
    form: str | None = None,
    treatment: str | Sequence[str] | None = None,
    control: str | Sequence[str] | None = None,
    timepoint: str | None = None,
    subgroup: str | None = None,
    repeats: str | None = None,
) -> Studies:
    """Read a table of trials. A row with a size and no result is an unpublished trial.

    The table may give effects with standard errors, variances or confidence limits; counts, rates or
    means in two arms; O − E; or correlations. It may have a row for each trial or for each arm. The
    headers of metafor, meta, Stata, RevMan and the textbooks are known.
    The result's ``source`` is a `~ipwmeta.io.Reading` that says how each column was read.

    Parameters
    ----------
    source : path, open file, bytes, str or DataFrame
        CSV, TSV, a workbook, a Stata file or a RevMan export. A string of several lines is the table itself.
    direction : {"positive", "negative"}
        The sign of the results that journals favour. For ratios, "negative" means below 1.
    measure : str, optional
        "OR", "RR" or "RD" for counts (default "OR"); "MD" or "SMD" for means (default "MD"). For
        estimates, what they are: one of those, "HR", "IRR" or "Fisher z"; "log OR" and so on for logarithms.
    columns : dict, optional
        The header, or the position from 1, of the column in each role, such as ``{"se": "Std Err"}``.
        None switches a role off. The roles are the keys of ``ipwmeta.io.ROLES``.
    registry : Registry, or what `read_registry` takes, optional
        Registry records. Those that count as unpublished are added to the studies.
    outcome, sheet : str, optional
        Which outcome, and which sheet of a workbook or file of an archive, if there are several.
    decimal : {".", ","}, optional
        The decimal mark, if the numbers do not show it.
    encoding : str, optional
        The text encoding, if it is not Unicode or Windows-1252.
    ci_level : float, optional
        The level of the table's confidence limits, if not 0.95 or stated in their header.
    form : {"estimates", "counts", "means", "rates", "o-e", "correlations"}, optional
        The one form of result to read. By default each row gives what it has, and forms must agree.
    treatment, control : str or list of str, optional
        The arms to compare, where the table names them. "Placebo" and its like are controls without
        asking, and ``treatment="all"`` takes every other arm.
    timepoint, subgroup : str, optional
        Keeps only the rows of this time point or subgroup.
    repeats : {"merge", "keep"}, optional
        Whether several rows of one trial are merged, or each counts as a trial. By default rows that
        share a control arm or a registry number are merged, except in RevMan's exports.

    Raises
    ------
    InputError
        Naming every bad row, or the option that would settle an ambiguity.

    Warns
    -----
    InputWarning
        If something was read that needs checking.

    Examples
    --------
    >>> import ipwmeta as im
    >>> text = "study,yi,vi,n\\nA,-0.5,0.04,410\\nB,-0.1,0.01,1650\\nNCT00000001,,,106"
    >>> studies = im.read_studies(text, direction="negative")
    >>> studies.se, studies.unpublished_n
    (array([0.2, 0.1]), array([106.]))
    >>> studies.source.roles["variance"]
    'vi'
    """
    _checks.choice(direction, DIRECTIONS, "direction")
    options = Options(
        measure=measure,
        columns=columns,
        form=form,
        outcome=outcome,
        timepoint=timepoint,
        subgroup=subgroup,
        treatment=treatment,
        control=control,
        repeats=repeats,
        decimal=decimal,
        ci_level=ci_level,
    )
    table = read_table(source, is_known, sheet=sheet, encoding=encoding)
    require_trials(table, columns)
    studies = TrialReader(table, options).read(direction)
    cautions = studies.source.cautions
    if registry is not None:
        records = registry if isinstance(registry, Registry) else load_registry(registry)
        studies = records.add_to(studies)
        cautions += studies.source.registry.cautions
    warn(cautions)
    return studies


def require_trials(table: Table, columns: Mapping[str, str | int | None] | None) -> None:
    """Stop if a registry export was given in place of the table of trials."""
    has_results = any(found.role in RESULTS for found in map(meaning, table.header) if found)
    if is_export(table) and not (has_results or columns):
        raise InputError("This is a registry export. Give it as the registry, beside a table of results.")
