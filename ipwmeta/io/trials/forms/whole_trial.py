"""Forms that describe a trial as a whole: estimates, O − E and correlations."""

from typing import ClassVar

from ipwmeta import effects
from ipwmeta._checks import Array
from ipwmeta.io.trials.forms.form import Form, RawForm
from ipwmeta.io.trials.layout import Layout

ESTIMATES = ("effect", "ratio")
LIMITS = ("lower", "upper", "interval")
PRECISIONS = ("se", "variance", *LIMITS, "p")


class Estimates(Form):
    """An effect with its standard error, or with anything that gives one."""

    name, in_words, label = "estimates", "effects with their precision", "Effects, with SEs or limits"
    of_the_trial: ClassVar = {
        "effect": "the effect (analysed as it stands)",
        "ratio": "the effect as a ratio, whose logarithm is analysed",
        "se": "the standard error",
        "variance": "the sampling variance, whose square root is the standard error",
        "lower": "the lower confidence limit",
        "upper": "the upper confidence limit",
        "interval": "both confidence limits",
        "p": "the two-sided p-value",
    }
    needs = ("effect", "se")

    @classmethod
    def is_complete(cls, layout: Layout) -> bool:
        precise = layout.has_limits or layout.has_any("se", "variance", "p", "o_minus_e_variance")
        return precise and layout.has_any(*ESTIMATES)


class OMinusE(RawForm):
    """The log-rank statistic and its variance."""

    name, in_words, label = "o-e", "O − E with its variance", "O − E and variance"
    of_the_trial: ClassVar = {
        "o_minus_e": "observed minus expected events (O − E)",
        "o_minus_e_variance": "the variance of O − E",
    }
    needs = tuple(of_the_trial)
    formulas = dict.fromkeys(("log HR", "log OR", "log RR", "log IRR"), effects.from_o_minus_e)
    tells_measures_apart = False

    def read(self) -> list[Array]:
        statistic, variance = (self.values[role] for role in self.needs)
        self.forbid(variance <= 0, "o_minus_e_variance", "cannot be a variance; give a number above 0")
        return [statistic, variance]


class Correlations(RawForm):
    """Pearson's r and the number of pairs."""

    name, in_words, label = "correlations", "correlations", "Correlations"
    of_the_trial: ClassVar = {"correlation": "the correlation"}
    needs = ("correlation", "n")
    formulas: ClassVar = {"Fisher z": effects.fisher_z}

    def read(self) -> list[Array]:
        r, n = (self.values[role] for role in self.needs)
        self.forbid(abs(r) >= 1, "correlation", "cannot be used; give a number between −1 and 1")
        self.forbid(n <= 3, "n", "is too few; a correlation needs at least 4 participants")
        return [r, n]
