"""Each trial's number of participants."""

import numpy as np

from ipwmeta._checks import Array
from ipwmeta.io.trials.forms import RESULTS
from ipwmeta.io.trials.layout import TOTALS
from ipwmeta.io.trials.messages import RowNote
from ipwmeta.io.trials.values import Mask, Values


def trial_sizes(values: Values, published: Mask) -> Array:
    """Return "n", or else the sum of the arms. Sizes are needed only if some trial is unpublished."""
    layout = values.layout
    for role in ("n", *TOTALS):
        values.flag(values[role] < 1, role, "{} cannot be a number of participants; give a number above 0")
    arms = values.arm_size("") + values.arm_size("control_")
    sizes = np.where(np.isnan(values["n"]), arms, values["n"])
    if not published.all():
        values.flag_unreadable(np.isnan(sizes), "n", *TOTALS)
    unknown = np.isnan(sizes) & (published.all() | ~values.given("n"))
    role = "n" if layout.has("n") else ""
    one_arm = values.given("total") ^ values.given("control_total")
    lacking = ~published & unknown
    values.flag(lacking & one_arm, role, "only one arm has a size; give both, or the whole in a column 'n'")
    values.flag(lacking & values.given(*RESULTS), role, "an unpublished trial needs a size")
    remedy = "give the size if the trial is unpublished, or delete the row"
    values.flag(lacking, role, f"there is neither a result nor a size; {remedy}")
    if (~published & ~unknown).any():
        values.flag(
            published & unknown, role, "the size is missing; it is needed to compare with unpublished trials"
        )
    elif unknown.all():
        values.note(RowNote.NO_SIZES)
    else:
        values.note(RowNote.SOME_SIZES, unknown)
    values.caution(RowNote.SIZE_BELOW_ARMS, sizes < arms - 0.05, column=values.header("n"))
    return sizes
