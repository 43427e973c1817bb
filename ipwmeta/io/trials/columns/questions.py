"""What to ask when the columns do not make up a whole result."""

from ipwmeta.io.errors import ColumnsError
from ipwmeta.io.tables.numbers import readings
from ipwmeta.io.tables.table import Table
from ipwmeta.io.trials.columns.detection import is_of_logarithm
from ipwmeta.io.trials.columns.roles import QUANTITIES, ROLES
from ipwmeta.io.trials.forms import FORMS, complete_forms
from ipwmeta.io.trials.forms.two_arms import Means
from ipwmeta.io.trials.forms.whole_trial import ESTIMATES, PRECISIONS
from ipwmeta.io.trials.layout import Layout
from ipwmeta.io.trials.messages import Question
from ipwmeta.io.trials.names import trial_names


def ask_about_rivals(table: Table, role: str, positions: list[int]) -> ColumnsError:
    """Return the question to ask when several columns claim one role."""
    names = [table.header[position] for position in positions]
    return ColumnsError(Question.RIVAL_COLUMNS(columns=names, meaning=ROLES[role]), {role: names[-1]})


def require_results(table: Table, layout: Layout, form: str | None) -> None:
    """Stop unless the columns give a form of result in full."""
    alone = layout.has("ratio") and not layout.has("effect") and not (layout.has_limits or layout.has("p"))
    for role in ("se", "variance") if alone else ():
        if layout.has(role) and not is_of_logarithm(table, layout, role):
            name = table.header[layout.roles[role]]
            if complete_forms(layout) == ["estimates"]:
                ratio = table.header[layout.roles["ratio"]]
                raise ColumnsError(Question.ERROR_OF_RATIO(ratio=ratio, column=name), {role: name})
            layout.drop(role)
    if form in complete_forms(layout) or (complete_forms(layout) and not form):
        return
    names = trial_names(table, layout)
    two_arms = any(role.startswith("control_") for role in layout.roles)
    if len(set(names)) <= len(names) / 2 and not (two_arms or layout.has_any(*ESTIMATES, *PRECISIONS)):
        form = form or ("means" if layout.has_any(*Means.roles()) else "counts")
        needs = [role for role in ("arm", *FORMS[form].needs) if role in QUANTITIES and not layout.has(role)]
        example = {role: "HEADER" for role in needs if not (role == "total" and layout.has("n"))}
        raise ColumnsError(Question.ROW_FOR_EACH_ARM(headers=table.header), example or {"arm": "HEADER"})
    form = form or resembled_form(table, layout)
    estimate = next((table.header[layout.roles[role]] for role in ESTIMATES if layout.has(role)), None)
    deviation = table.find("sd", "std dev", "stdev", "std", "standard deviation")
    if form == "estimates" and estimate and deviation is not None:
        name = table.header[deviation]
        raise ColumnsError(Question.SD_BESIDE_EFFECT(column=name, estimate=estimate), {"se": name})
    met = {"effect": bool(estimate), "se": layout.has_limits or layout.has_any("variance", "p")}
    needs = [role for role in FORMS[form].needs if not (layout.has(role) or met.get(role))]
    question = Question.LACKING_COLUMNS(
        lacking=" or as ".join(ROLES[role] for role in needs),
        headers=table.header,
        form=FORMS[form].in_words,
        others="; ".join(other.in_words for name, other in FORMS.items() if name != form),
    )
    raise ColumnsError(question, dict.fromkeys(needs, "HEADER"))


def resembled_form(table: Table, layout: Layout) -> str:
    """Return the form that has most of its columns, or else the one that the numbers suggest."""
    roles = layout.roles.keys() - {"p"}
    known = {form: len(roles & {*FORMS[form].roles()}) for form in ("counts", "means", *FORMS)}
    if max(known.values()) >= 2:
        return max(known, key=known.__getitem__)
    whole = fractional = 0
    for position in range(len(table.header)):
        found = [max(readings(text).values(), default=None) for text in table.filled(position)]
        numbers = [value for value in found if value is not None]
        serial = numbers == list(range(1, len(numbers) + 1)) or all(1900 < value < 2100 for value in numbers)
        if 2 * len(numbers) > len(found) and not serial and position != layout.roles.get("study"):
            is_whole = all(value >= 0 and value % 1 == 0 for value in numbers)
            whole, fractional = whole + is_whole, fractional + (not is_whole)
    if whole >= 2 and fractional >= 3 and not layout.has_any(*ESTIMATES, *PRECISIONS):
        return "means"
    if whole >= 4 and (fractional < 2 or not layout.has_any(*ESTIMATES)):
        return "counts"
    return max(known, key=known.__getitem__) if any(known.values()) else "estimates"
