"""What the registries' many descriptions of a design say about its arms."""

import re

_ONE_ARM = re.compile(
    r"\b(?:single|one)[ _-]?(?:arm|group)|\bsingle assignment|\bcase series"
    r"|\bassignment: single\b(?![ -](?:blind|cent|site|dose))"
    # The European registers give a form, in which a field that nobody filled in also reads "no".
    r"|\barms in the trial: 1\b|^controlled: no randomised: (?:no )?open: yes(?!.*arms in the trial: [1-9])"
)
_NOT_RANDOMISED = re.compile(r"\bno[nt][ _-]?randomi[sz]ed|\brandomi[sz]ed: ?no\b")
_RANDOMISED = re.compile(r"\brandomi[sz]ed\b(?!:)|\brandomi[sz]ed: ?yes")


def has_one_arm(design: str) -> bool:
    """Whether a trial has one arm. Randomised trials are sometimes registered as a single group in error."""
    text = design.casefold()
    return bool(_ONE_ARM.search(text)) and not _RANDOMISED.search(_NOT_RANDOMISED.sub("", text))


def may_lack_randomised_control(design: str) -> bool:
    """Whether anything in the design says that it has one arm or is not randomised."""
    text = design.casefold()
    return bool(_ONE_ARM.search(text) or _NOT_RANDOMISED.search(text))
