"""The roles that a column can play: those of the forms of result, and those that describe a row."""

from ipwmeta.io.trials.forms import FORMS

#: What each quantity of an arm means. "{}" stands for the arm.
OF_AN_ARM = {
    **{role: words for form in FORMS.values() for role, words in form.of_an_arm.items()},
    "total": "participants in {}",
    "arm": "the name of {}",
}
QUANTITIES = tuple(OF_AN_ARM)

ROLES = {
    "study": "the trial's name",
    **{role: words for form in FORMS.values() for role, words in form.of_the_trial.items()},
    "n": "the number of participants",
    **{role: words.format("the treated arm") for role, words in OF_AN_ARM.items()},
    **{f"control_{role}": words.format("the control arm") for role, words in OF_AN_ARM.items()},
    "published": "whether the trial is published",
    "unpublished": "whether the trial is unpublished",
    "registry_id": "the trial's registry numbers",
    "outcome": "the outcome that the row reports",
    "timepoint": "when the outcome was measured",
    "subgroup": "the subgroup that the row reports",
    "unit": "the outcome's unit or scale",
}
