"""Headers that join an arm to a quantity, such as "Ee", "mean.1" and "Placebo n/N"."""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

#: The usual names of a control arm, in lower case without spaces.
CONTROL = (
    "controls?|ctrl|ctl|cont?|comparator|comparison|placebo|plac|pbo|sham|vehicle|dummy|usualcare|careasusual"
    "|treatmentasusual|tau|standard(?:of)?care|standardtherapy|soc|routinecare|no(?:treatment|intervention)|untreated"
    "|wait(?:ing)?list"
)
_TREATED = "experimental|exp|treatment|treated|treat|trt|tx|intervention|int|active"
_NUMBERED = r"(?:group|arm|treatment|treat|trt|intervention)?(?P<number>\d)"
_EVENTS = "(?:events?|cases|responders|resp|deaths?)"
_PATTERNS = {
    "events": rf"(?:n|num|total)?{_EVENTS}(?:n|total|npercent)?|nn(?:percent)?|npercent|evt?",
    "non_events": rf"n?(?:non?|without){_EVENTS}",
    "percent": rf"{_EVENTS}?(?:percent(?:age)?|pct|proportion|prop)(?:with)?{_EVENTS}?",
    "total": "n|totals?|size|samplesize|ntotal|totaln|n?(?:participants|patients|randomi[sz]ed|analy[sz]ed)",
    "mean": "(?:mean|average)(?:change|score)?(?:sd|sem?)?|m|msd",
    "sd": "(?:sd|std|stdd?ev|standarddeviation)(?:change|score)?",
    "mean_se": "sem?|stderr|standarderror",
    "time": "time|(?:person|patient)(?:time|years|months|days)|py(?:ears|rs)?",
    "arm": "name|label|drug",
}
# A letter says little by itself, so these count only beside their twin in the other arm.
_LETTERS = {"e": "events", "r": "events", "x": "events", "d": "events", "s": "sd", "y": "mean", "t": ""}
#: Quantities that need no arm in a table with one row for each arm.
BARE_QUANTITIES = {
    "events",
    "event",
    "cases",
    "responders",
    "deaths",
    "mean",
    "sd",
    "stddev",
    "standarddeviation",
}


class ArmHeader(NamedTuple):
    """An arm ("treated", "control", a digit or any other word) and a quantity, which may be left unsaid."""

    arm: str
    quantity: str
    weak: bool = False

    @property
    def is_known(self) -> bool:
        """Whether the arm is the treated one or the control one by its name or number alone."""
        return self.arm in ("treated", "control", "0", "1", "2")

    @property
    def role(self) -> str:
        """The role, if the arm `is_known`."""
        return ("" if self.arm in ("treated", "1") else "control_") + self.quantity


def _words(header: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", unicodedata.normalize("NFKC", header)).casefold()
    text = re.sub(
        r"\bno\.? of\b|\bno\.|#|\bnumber\b", " n ", text.replace("%", " percent ").replace("_", " ")
    )
    return [w for w in re.findall(r"[^\W_]+", text) if w not in ("group", "grp", "arm", "in", "of", "the")]


def _quantity(text: str) -> str | None:
    return next((name for name, pattern in _PATTERNS.items() if re.fullmatch(pattern, text)), None)


def bare_quantity(header: str) -> str | None:
    """Return the quantity in a header that names no arm."""
    return _quantity(re.sub("^(n|m|sd)i$", r"\1", "".join(_words(header))))


def _arm(text: str, *, letters: bool) -> str:
    if numbered := re.fullmatch(_NUMBERED, text):
        return numbered["number"]
    if re.fullmatch(f"{_TREATED}|[eti]" if letters else _TREATED, text):
        return "treated"
    return "control" if re.fullmatch(CONTROL, text) or (letters and text == "c") else ""


@lru_cache(maxsize=4096)
def arm_header(header: str) -> ArmHeader | None:
    """Split a header into an arm and a quantity, in either order."""
    words = _words(header) if len(header) <= 80 else []
    # metafor ends its names with the trial's index, as in "nTi".
    text = re.sub(r"^((?:[xnm]|sd)[tce])i$", r"\1", "".join(words))
    if arm := _arm(text, letters=False):
        return None if header.isdigit() else ArmHeader(arm, "", weak=True)
    for cut in range(1, len(text)):
        first, last = text[:cut], text[cut:]
        for arm_text, rest in ((last, first), (first, last)):
            arm = _arm(arm_text, letters=True)
            if arm and (quantity := _quantity(rest)):
                # "cn" and "ni" are as likely to be other words.
                chance = arm_text == "i" or (arm_text == first and len(first) == 1 and first != words[0])
                return ArmHeader(arm, quantity, weak=chance or quantity in ("mean_se", "time", "arm"))
            if arm and rest in _LETTERS and arm_text == last:
                return ArmHeader(arm, _LETTERS[rest], weak=True)
    # An arm named after its treatment, as in "aspirin events". The longest quantity wins.
    for length in range(len(words) - 1, 0, -1):
        for name, others in ((words[:-length], words[-length:]), (words[length:], words[:length])):
            if quantity := _quantity("".join(others)) or _LETTERS.get("".join(others)):
                return ArmHeader(" ".join(name), quantity, weak=True)
    return None


def is_control(name: str) -> bool:
    """Whether an arm's name is "Placebo", "Usual care" or the like, and names nothing besides."""
    extras = r"\(.*?\)|\b(?:match(?:ed|ing)|only|alone|pills?|tablets?|capsules?|injections?)\b"
    text = "".join(_words(re.sub(extras, "", name[:200].casefold()))) or "".join(_words(name[:200]))
    return bool(re.fullmatch(f"(?:{CONTROL}){{1,2}}|c|none|shamprocedure", text))
