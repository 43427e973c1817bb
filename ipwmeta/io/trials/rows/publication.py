"""Which trials are published, and whether the rest of each row bears that out."""

import re

import numpy as np

from ipwmeta.io.tables.cells import is_missing, yes_or_no
from ipwmeta.io.tables.numbers import readings
from ipwmeta.io.trials.columns.detection import UNPUBLISHED, status_in_words
from ipwmeta.io.trials.columns.headers import meaning
from ipwmeta.io.trials.forms import RESULTS
from ipwmeta.io.trials.messages import RowNote
from ipwmeta.io.trials.values import Mask, Values
from ipwmeta.notes import quoted

# Words in the header of a result that is not read, and of numbers that are no result.
_RESULT = re.compile(
    r"\b(?:median|med|mdn|q ?[13]|iqr|quartile|range|min|max|[tfzp](?:val(?:ue)?|stat)?|chi(?:sq)?|χ|mean"
    r"|sd|sem?|events?|effect|ratio|estimate|diff(?:erence)?|change|ci|or|rr|hr|results?|percent)\b"
)
_BACKGROUND = re.compile(
    r"age\b|\b(?:baseline|follow|duration|dose|female|male|women|men|bmi|year|date|size|enrol)"
)
_PAPER = re.compile(r"\b(?:doi|pmid|pmcid|pubmed)\b")
_DOI = re.compile(r"\b10\.\d{4,9}/\S|\bPMID:? ?\d|pubmed\.ncbi", re.I)


def find_published(values: Values) -> Mask:
    """A trial is published if it has any part of a result, unless a column says otherwise."""
    table, layout, has_result = values.table, values.layout, values.given(*RESULTS)
    published, stated = has_result.copy(), np.zeros_like(has_result)
    for role in ("unpublished", "published"):
        for i, text in enumerate(table.column(layout.roles.get(role))):
            answer = yes_or_no(text)
            status = status_in_words(text) if answer is None else answer == (role == "published")
            if status is not None:
                published[i], stated[i] = status, True
            elif not is_missing(text):
                values.flag(
                    [i], role, f"{quoted(text)} is neither yes nor no; correct it, or rename the column"
                )
    for position, header in enumerate(table.header):
        unused = position not in layout.roles.values()
        if not unused and position != layout.roles.get("study"):
            continue
        cells = table.column(position)
        # Fractions that only the rows without a result have may be another form of result.
        apart = unused and all(
            is_missing(text) for text, shown in zip(cells, has_result, strict=True) if shown
        )
        for i in np.flatnonzero(~published & ~stated).tolist():
            if sign := _sign_of_publication(
                header if unused else "", cells[i], revman=layout.is_revman, apart=apart
            ):
                values.flag(
                    [i],
                    "",
                    f"{quoted(header)} holds {sign}, so the trial seems to be published, but it has no "
                    "result that can be read; fill that in, delete the row, or put 'no' in a column "
                    "'published'",
                )
        denied = [
            bool(UNPUBLISHED.search(c)) and not re.search(r"\bpublished (?:and|or|&)", c, re.I) for c in cells
        ]
        # What stands in every row is a title, and says nothing of one trial.
        if len(set(cells)) > 1:
            values.caution(RowNote.SAID_UNPUBLISHED, published & ~stated & denied, column=header)
    return published


def _sign_of_publication(header: str, text: str, *, revman: bool, apart: bool) -> str:
    if is_missing(text) or (revman and not any(readings(text).values())):
        return ""
    words = " ".join(re.findall(r"[^\W\d_]+|\d", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header).casefold()))
    numeric = bool(re.match(r"\W{0,3}\d|[tfzp] ?[(=<]", text, re.I))
    if _DOI.search(text) or (_PAPER.search(words) and numeric):
        return "a paper's identifier"
    in_journal = words == "journal" and not UNPUBLISHED.search(text) and yes_or_no(text) is not False
    if in_journal or (header and status_in_words(text)):
        return quoted(text)
    found = meaning(header)
    named = found and found.role in (*RESULTS, "published")
    likely = _RESULT.search(words) or (apart and re.fullmatch(r"-?\d*[.,]\d+", text))
    return quoted(text) if numeric and (named or (likely and not _BACKGROUND.search(words))) else ""
