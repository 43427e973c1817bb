"""What a header says about its column, taken by itself."""

import re
from typing import NamedTuple

from ipwmeta.io.tables.cells import fold
from ipwmeta.io.trials.columns.arm_headers import BARE_QUANTITIES, arm_header


class Meaning(NamedTuple):
    """A header's role. A named `convention` outranks an everyday word, which outranks a `weak` one."""

    role: str
    convention: str = ""
    measure: str | None = None
    weak: bool = False


_CONVENTIONS = {
    "metafor": "slab:study yi:effect sei:se vi:variance ni:n ci.lb:lower ci.ub:upper ai:events bi:non_events "
    "ci:control_events di:control_non_events n1i:total n2i:control_total m1i:mean sd1i:sd m2i:control_mean "
    "sd2i:control_sd tpos:events tneg:non_events cpos:control_events cneg:control_non_events x1i:events "
    "t1i:time x2i:control_events t2i:control_time ri:correlation",
    "meta": "studlab:study TE:effect seTE:se event.e:events n.e:total event.c:control_events "
    "n.c:control_total mean.e:mean sd.e:sd mean.c:control_mean sd.c:control_sd",
    "Stata": "_meta_studylabel:study _meta_es:effect _meta_se:se _meta_studysize:n _meta_cil:lower "
    "_meta_ciu:upper _seES:se",
}
_WORDS = {
    # In order of preference, for tables that have several.
    "study": "slab studlab metastudylabel studylabel studyname study studyorsubgroup trialname authoryear "
    "author authors firstauthor name label trial studyid reference citation id",
    "effect": "effect effects effectsize es estimate effectestimate pointestimate treatmenteffect y theta",
    "ratio": "ratio",
    "se": "sigma σ selog",
    "p": "p pvalue pval",
    "o_minus_e": "oe ome ominuse observedexpected observedminusexpected logrankoe",
    "o_minus_e_variance": "varoe oevar varianceofoe oevariance logrankv logrankvariance",
    "correlation": "r cor corr correlation correlationcoefficient pearsonr pearsonsr",
    "n": "n size samplesize studysize total totaln ntotal participants patients subjects enrollment "
    "enrolment totalsamplesize numberofparticipants totalparticipants noofparticipants nrandomised "
    "nrandomized",
    "published": "published ispublished publicationstatus",
    "unpublished": "unpublished isunpublished",
    "registry_id": "registryid registry registrynumber registryno registration registrationnumber "
    "registrationid trialregistration nct nctid nctnumber nctno trialid",
    "outcome": "outcome outcomename endpoint",
    "subgroup": "subgroup subgroupwithinstudy",
}
NAME_HEADERS = _WORDS["study"].split()
_RATIOS = {
    "log OR": "or oddsratio",
    "log RR": "rr riskratio relativerisk",
    "log HR": "hr hazardratio",
    "log IRR": "irr rateratio incidencerateratio",
}
_DIFFERENCES = {
    "RD": "rd riskdifference",
    "MD": "md wmd meandifference meandiff differenceinmeans",
    "SMD": "smd g hedgesg hedgessg cohensd cohend standardisedmeandifference standardizedmeandifference "
    "stdmeandifference stddiffinmeans",
    "Fisher z": "fisherz fishersz zcor zr",
}
# These name an effect only in a table that has no other.
_WEAK = {"d": "SMD", "z": "Fisher z", **dict.fromkeys(("b", "beta", "coef", "coefficient", "difference"))}
_SPREADS = {"se": "se stderr stderror standarderror serr", "variance": "variance var v samplingvariance"}


def _vocabulary() -> dict[str, Meaning]:
    known = {word: Meaning(role) for role, words in (_WORDS | _SPREADS).items() for word in words.split()}
    known |= {word: Meaning("effect", "", measure, weak=True) for word, measure in _WEAK.items()}
    for measure, words in _DIFFERENCES.items():
        known |= dict.fromkeys(words.split(), Meaning("effect", "", measure))
    for measure, words in _RATIOS.items():
        for name in (kind + word for word in words.split() for kind in ("", "adjusted", "adj", "a", "crude")):
            known[name] = Meaning("ratio", "", measure)
            known[f"log{name}"] = known[f"ln{name}"] = Meaning("effect", "", measure)
    for convention, pairs in _CONVENTIONS.items():
        known |= {fold(p.split(":")[0]): Meaning(p.split(":")[1], convention) for p in pairs.split()}
    return known


_KNOWN = _vocabulary()
_LEVEL = r"(?:80|90|95|975|99)"
_CI = r"(?:ci|cl|conf|confidence|conf(?:idence)?interval)"
_AROUND = rf"(?:{_LEVEL}|{_CI}|limit|bound|a?(?:or|rr|hr)|irr|md|smd|rd)*"
_PATTERNS = {
    "lower": re.compile(rf"{_AROUND}(?:lower|low|lo|lb|ll|lci|lcl|cil|cistart|l95){_AROUND}"),
    "upper": re.compile(rf"{_AROUND}(?:upper|high|hi|up|ub|ul|uci|ucl|ciu|ciend|u95){_AROUND}"),
    "interval": re.compile(rf"{_LEVEL}?(?:{_CI}|interval){_LEVEL}?"),
    "unit": re.compile(
        r"(?:outcome|measurement)?(?:units?|scale|instrument)(?:of)?(?:outcome|measure(?:ment)?|used)?"
    ),
    "timepoint": re.compile(
        r"(?:time(?:point)?|followup(?:time)?|visit|wave)(?:in)?(?:day|week|month|year)?s?|(?:day|week|month)s?"
    ),
}
_WITH_INTERVAL = re.compile(rf"(.+?)(?:and|with)?{_LEVEL}?{_CI}")


def unnumbered(header: str) -> str:
    """Drop the position that tells a repeated header from its twin."""
    return re.sub(r" \(column \d+\)$", "", header)


def plain_meaning(header: str) -> Meaning | None:
    """Return what a header says, apart from patterns of an arm and a quantity."""
    if len(header) > 80:
        return None
    name = fold(unnumbered(header))
    if name in _KNOWN:
        return _KNOWN[name]
    for role, pattern in _PATTERNS.items():
        if pattern.fullmatch(name):
            return Meaning(role)
    for role, words in _SPREADS.items():
        for word in words.split():
            # The spread of an effect, as in "SE of log OR" and "Effect size variance".
            for rest in (name.removeprefix(word), name.removeprefix(f"{word}of"), name.removesuffix(word)):
                if (of := _KNOWN.get(rest)) and of.role in ("effect", "ratio"):
                    return Meaning(role, "", of.measure, weak=of.weak)
    if bracketed := re.fullmatch(r"([^()]+)\(([^()]+)\)", header):
        outer, inner = (_KNOWN.get(fold(part)) for part in bracketed.groups())
        # "Effect (OR)" and "Sample size (n)" name one thing twice; "MD (kg)" adds a unit.
        if outer and inner and inner.role in (outer.role, "ratio" if outer == Meaning("effect") else ""):
            return inner._replace(weak=False) if inner.measure else outer
        if outer and inner and (outer, inner.role) == (Meaning("effect"), "correlation"):
            return inner
        if outer and not inner and outer.measure == "MD":
            return outer
    combined = _WITH_INTERVAL.fullmatch(name)
    found = _KNOWN.get(combined[1]) if combined else None
    return found if found and found.role in ("effect", "ratio") else None


def meaning(header: str) -> Meaning | None:
    """Return what a header says about its column, if it says so without the help of its neighbours."""
    if found := plain_meaning(header):
        return found
    part = arm_header(unnumbered(header))
    return Meaning(part.role) if part and part.quantity and part.is_known and not part.weak else None


def is_known(header: str) -> bool:
    """Whether a cell could be a header of a table of trials."""
    found = meaning(header)
    # Single letters, such as "A" and "B", also name trials.
    return (found is not None and not found.weak) or fold(header) in BARE_QUANTITIES


def stated_level(header: str) -> float | None:
    """Return the confidence level in a header such as "90% CI lower"."""
    found = re.search(r"(?<![\d.])(80|90|95|99)(?![\d.])", header)
    return int(found[1]) / 100 if found else None


def measure_named(text: str) -> str | None:
    """Return the measure that "OR", "log OR", "Odds Ratio" and the like stand for."""
    name = fold(text).removeprefix("peto")
    found = _KNOWN.get(name)
    return "effect" if name == "effect" else found.measure if found else None
