"""Which rows are trials: those of one outcome and time, without pooled rows, headings or footnotes."""

import re
from collections import defaultdict
from collections.abc import Sequence

from ipwmeta.errors import InputError
from ipwmeta.io.errors import ChoiceNeededError
from ipwmeta.io.identifiers import find_numbers
from ipwmeta.io.tables.cells import clean, fold, is_missing
from ipwmeta.io.tables.numbers import readings
from ipwmeta.io.tables.table import Table
from ipwmeta.io.trials.layout import Layout, cell
from ipwmeta.io.trials.messages import Question, RowNote
from ipwmeta.io.trials.names import NamedRows, trial_names
from ipwmeta.notes import quoted

# The name of a pooled row has one of the first words, and no word but these and the second.
_POOLED = re.compile(
    "(?:grand|sub)?totals?|sum|overall|pooled|summary|combined|all|average|mean|[rf]e(?:model)?|random|fixed"
    "|common|subgroup|theta|predict(?:ion|ive)|(?:random|fixed|common)effects?"
)
_BESIDE_POOLED = re.compile(
    "effects?|estimated?|result|model|analysis|interval|size|studies|trials|weighted|grand|sub|exp|with"
    "|[dlimhv]|[ohr]r|rd|[sw]?md|es|dl|iv|mh|peto|reml|ml|ci|95"
)
_NOTE = re.compile(
    r"[#*†‡]|(?:notes?|sources?|abbreviations|heterogeneity|test for|total events)\b|.*:$", re.I
)
_NOUNS = {"outcome": "outcome", "timepoint": "time point", "subgroup": "subgroup"}


def spellings(names: Sequence[str]) -> dict[str, str]:
    """Return the first spelling of each name that is not blank, by that name in lower case."""
    first: dict[str, str] = {}
    for name in filter(None, names):
        first.setdefault(name.casefold(), name)
    return first


def choose(names: Sequence[str], wanted: object, option: str, column: str = "") -> str:
    """Return the one of `names` that is `wanted`: in full, by its number ("1.2") or by a unique part."""
    if wanted is None:
        if len(names) > 1:
            question = Question.SEVERAL_IN_COLUMN if column else Question.SEVERAL_IN_FILE
            raise ChoiceNeededError(question(column=column, what=_NOUNS[option]), option, names)
        return names[0]
    text = clean(str(wanted)).casefold()
    forms = {name: name.casefold() for name in names}
    has_words, part = re.search(r"[^\d.]", text), re.compile(rf"(?<!\d){re.escape(text)}")
    for matches in (
        [name for name, form in forms.items() if text == form],
        [name for name, form in forms.items() if form[:1].isdigit() and text in form.split(" ", 1)],
        [name for name, form in forms.items() if has_words and part.search(form)],
    ):
        if len(matches) == 1:
            return matches[0]
    raise ChoiceNeededError(Question.NOT_ONE(wanted=wanted, what=_NOUNS[option]), option, names)


def keep_one(table: Table, layout: Layout, role: str, wanted: object) -> str:
    """Keep the rows of one outcome, time point or subgroup, and those that name none. Return its name."""
    cells = [cell(row, layout, role) for row in table.rows]
    names = spellings(cells)
    if not names:
        if wanted is not None:
            raise InputError(f"The table has no column of {_NOUNS[role]}s in which to find {quoted(wanted)}.")
        return ""
    if len(names) > 1:
        layout.choices[role] = tuple(names.values())
    if wanted is None and role != "outcome":
        times: dict[str, set[str]] = defaultdict(set)
        for trial, text in zip(trial_names(table, layout), cells, strict=True):
            times[trial] |= {text.casefold()} - {""}
        # Trials may each have their own follow-up, but one trial must not count at several times.
        if role == "subgroup" or max(map(len, times.values())) == 1:
            header = table.header[layout.roles.pop(role)]
            if role == "timepoint" and len(names) > 1:
                table.notes.append(RowNote.POOLED_ACROSS(column=header, names=[*names.values()]))
            return ""
    name = choose(list(names.values()), wanted, role, table.header[layout.roles[role]])
    unnamed = [row.number for row, text in zip(table.rows, cells, strict=True) if not text]
    if unnamed and len(names) > 1:
        table.notes.append(RowNote.UNLABELLED_KEPT(what=_NOUNS[role], rows=unnamed))
    if role != "outcome":
        table.notes.append(RowNote.FILTERED(what=_NOUNS[role], names=[name]))
    kept = ("", name.casefold())
    table.rows = [row for row, text in zip(table.rows, cells, strict=True) if text.casefold() in kept]
    return name


def drop_other_rows(table: Table, layout: Layout) -> None:
    """Leave out pooled results and notes, and say which."""
    kept, notes, pooled = [], [], []
    header = [fold(name) for name in table.header]
    # Stata's metan marks the rows of trials with 1, and of excluded trials with 2.
    uses = table.named("_USE") if "_USE" in table.header else [""] * len(table.rows)
    for row, use in zip(table.rows, uses, strict=True):
        filled = [text for text in row.cells if not is_missing(text)]
        label = cell(row, layout, "study")
        if sum(fold(row.cells[p]) == header[p] for p in set(layout.roles.values())) >= 2:
            raise InputError(
                f"Row {row.number} repeats the header, so the file seems to hold a second table. "
                "Delete that row if the trials belong together, or give each table its own file."
            )
        # CMA leaves a pooled row's name blank, and writes the model in another column.
        labels = (
            [label] if label or not layout.has("study") else [text for text in filled if not readings(text)]
        )
        if len(filled) == 1 and _is_note(filled[0]):
            notes.append(row.number)
        elif any(map(_is_pooled, labels)) or use not in ("", "1", "2"):
            pooled.append(row)
        elif filled:
            kept.append(row)
    if len(pooled) > 1:
        # Among subtotals, a name with nothing beside it heads a subgroup.
        lone = [row for row in kept if sum(map(bool, row.cells)) == 1]
        headings = {row.number for row in lone if not re.search(r"\d{4}", "".join(row.cells))}
        notes, kept = sorted({*notes, *headings}), [row for row in kept if row.number not in headings]
    table.rows = kept
    if notes:
        table.notes.append(RowNote.SKIPPED_NOTES(rows=notes))
    if pooled:
        table.cautions.append(RowNote.POOLED_ROWS(rows=NamedRows(pooled, layout)))


def _is_pooled(label: str) -> bool:
    if re.search(r"\b(?:19|20)\d\d[a-z]?\b", label) and not re.match(r"sub(?:total|group)", label, re.I):
        return False  # "TOTAL 2015" is a trial.
    words = re.split(r":| [-–] | for ", re.sub(r"\(.*|\[.*", "", label[:200]))[0]
    others = [word for word in re.findall(r"[^\W_]+", words.casefold()) if not _BESIDE_POOLED.fullmatch(word)]
    return bool(others) and all(map(_POOLED.fullmatch, others))


def _is_note(text: str) -> bool:
    if readings(text):
        return False
    return bool(_NOTE.match(text)) or (text.count(" ") >= 5 and not find_numbers(text))
