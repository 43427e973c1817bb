"""Each form of result, defined once. To add one, write a `RawForm` and list it in `FORMS`."""

from ipwmeta.io.trials.forms.form import Form, RawForm
from ipwmeta.io.trials.forms.two_arms import Counts, Means, Rates
from ipwmeta.io.trials.forms.whole_trial import Correlations, Estimates, OMinusE
from ipwmeta.io.trials.layout import Layout
from ipwmeta.io.trials.values import Values

#: In order of preference, for a row that has several.
FORMS: dict[str, type[Form]] = {
    form.name: form for form in (Estimates, OMinusE, Rates, Counts, Means, Correlations)
}
#: A row that has any of these has been published, unless a column says otherwise.
RESULTS = tuple(dict.fromkeys(role for form in FORMS.values() for role in form.results()))


def complete_forms(layout: Layout) -> list[str]:
    """Name the forms for which every needed column is there."""
    return [name for name, form in FORMS.items() if form.is_complete(layout)]


def raw_forms(values: Values) -> list[RawForm]:
    """Read the numbers of each complete form that is not already an estimate."""
    forms = (FORMS[name] for name in complete_forms(values.layout))
    return [form(values) for form in forms if issubclass(form, RawForm)]
