"""What is found about one handed-in file."""

from dataclasses import dataclass, field
from pathlib import Path

import ipwmeta as im
from ipwmeta_widgets.live.marking.handed_in import TASKS, WRITTEN, HandedIn, Problem, Record, UnmarkableError
from ipwmeta_widgets.live.marking.tasks import MARKERS, key_for, suited
from ipwmeta_widgets.teaching.lab.key import course_world

_MOST_WORDS = 150  # in task 4's paragraph


@dataclass
class Row:
    """A task with no entry in `marks` could not be marked, which is not the same as earning 0."""

    file: str
    problems: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    seed: int | None = None
    selection: str = ""
    interval: str = ""
    marks: dict[int, int] = field(default_factory=dict)
    written: dict[str, str] = field(default_factory=dict)

    @property
    def status(self) -> str:
        """The problems, or "ok"."""
        return ", ".join(self.problems) or "ok"

    def flag(self, problem: Problem, note: str) -> None:
        """Add something that the instructor must look at."""
        self.problems += [problem] * (problem not in self.problems)
        self.notes.append(note)


def mark_file(path: Path, name: str, course: int) -> Row:
    """Mark a file against the world of the instructor's `course`, whatever the file says of its own."""
    row = Row(name)
    try:
        lab = HandedIn(path)
        row.written = lab.written
        records = lab.records()
        if not records:
            row.seed = lab.seed
            if not any(row.written.values()):
                raise UnmarkableError(
                    Problem.BLANK,
                    "Nothing is recorded or written. It may be the blank notebook.",
                )
            raise UnmarkableError(Problem.NO_RESULTS, "No task's cell was run, or the outputs were cleared.")
        _settle_seed(row, lab.seed, records)
        if others := {record.course for record in records.values()} - {course}:
            raise UnmarkableError(
                Problem.OTHER_COURSE,
                f"It ran with course {_listed(others)}, not {course}. If you set that, give --course.",
            )
        _mark_tasks(row, records, course)
        _look_over_writing(row)
    except UnmarkableError as error:
        row.flag(error.problem, str(error))
    return row


def _settle_seed(row: Row, in_source: int | None, records: dict[int, Record]) -> None:
    """Take the seed from the seed's cell or, if that has no plain number, from the records."""
    seeds = {record.seed for record in records.values()}
    if seeds == {None}:
        raise UnmarkableError(Problem.UNUSABLE_SEED, "The seed is not a whole number of up to 15 digits.")
    row.seed = min(seeds) if in_source is None and len(seeds) == 1 else in_source  # type: ignore[type-var]
    if len(seeds) > 1:
        each = ", ".join(f"task {task} with {_listed({records[task].seed})}" for task in sorted(records))
        row.flag(Problem.MIXED_SEEDS, f"The tasks were run with different seeds: {each}.")
    if in_source is not None and in_source not in seeds:
        row.flag(
            Problem.SEED_DIFFERS,
            f"The seed's cell says {in_source}, but the tasks ran with {_listed(seeds)}.",
        )


def _mark_tasks(row: Row, records: dict[int, Record], course: int) -> None:
    own = {task: record.values for task, record in records.items() if record.seed == row.seed}
    if row.seed is None or not own:
        return
    plan, main = (records[task].values if task in records else {} for task in (1, 3))
    try:
        key = key_for(im.simulate(course_world(course), rng=row.seed), plan, main)
    except im.TooFewTrialsError as error:
        raise UnmarkableError(Problem.UNUSABLE_SEED, str(error)) from None
    row.selection, row.interval = key.selection, key.interval
    planned = suited(plan.get("selection"), plan.get("interval"))
    if planned and planned != (key.selection, key.interval):
        row.notes.append(f"Task 3 departs from the plan, which was {' and '.join(planned)}.")
    for task in TASKS:
        if task not in records:
            row.marks[task] = 0
            row.flag(
                Problem.INCOMPLETE, f"Task {task} has no results: its cell is blank, failed or was not run."
            )
        elif task in own:
            try:
                marks = MARKERS[task](own[task], key)
            except im.InputError as error:  # such as two parameters, with no unpublished trial
                row.flag(Problem.UNUSABLE_SEED, f"Task {task} has no key: {error}")
                continue
            row.marks[task] = sum(not any(faults.values()) for faults in marks)
            row.notes += [
                f"Task {task}: {name} {why}." for faults in marks for name, why in faults.items() if why
            ]


def _look_over_writing(row: Row) -> None:
    if empty := [name for name in WRITTEN if not row.written.get(name)]:
        row.flag(Problem.INCOMPLETE, f"Nothing is written for: {', '.join(empty)}.")
    if (words := len(row.written.get("results", "").split())) > _MOST_WORDS:
        row.notes.append(f"Task 4: the paragraph has {words} words, over the limit of {_MOST_WORDS}.")


def _listed(numbers: set[int | None]) -> str:
    return " and ".join(sorted("an unusable number" if each is None else str(each) for each in numbers))
