"""Spares users a UnicodeEncodeError where output has no Greek, as when it is redirected on Windows.

Our symbols are then spelled out. Any other character that cannot be written becomes its Python escape, so
that two labels stay distinct. Only what is printed changes, never data or files.
"""

from __future__ import annotations

import codecs
import functools
import io
import re
import sys
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_LETTERS = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "θ": "theta", "μ": "mu", "π": "pi"}
_LETTERS |= {"ρ": "rho", "σ": "sigma", "τ": "tau", "χ": "chi", "ω": "omega", "Φ": "Phi"}
_SIGNS = {"²": "^2", "₀": "_0", "₁": "_1", "₂": "_2", "√": "sqrt ", "∞": "infinity", "…": "..."}
_SIGNS |= {"−": "-", "–": "-", "±": "+/-", "≤": "<=", "≥": ">=", "“": '"', "”": '"', "’": "'"}
_GREEK = re.compile("[\u0370-\u03ff\u1f00-\u1fff]")
_HANDLER = "ipwmeta.spell_out"


def legible(text: str, stream: object = None) -> str:
    """Return `text` in a form that `stream`, by default the standard output, can write."""
    if (encoding := _narrow_encoding(stream or sys.stdout)) is None:
        return text
    text = text.replace("τ²", "tau^2").replace("I²", "I^2")  # alike, although some code pages have ²
    return text.encode(encoding, _HANDLER).decode(encoding)


def legible_frame(frame: pd.DataFrame) -> pd.DataFrame:
    """Return `frame`, or if the standard output has no Greek, the same data in a frame that prints there."""
    return _frame_class()(frame) if _narrow_encoding(sys.stdout) else frame


def spell_out_on_standard_streams() -> None:
    """Let the standard streams take any text. This is for our commands: a library leaves them alone."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def _narrow_encoding(stream: object) -> str | None:
    encoding = getattr(stream, "encoding", None)
    try:
        "".join([*_LETTERS, *_SIGNS]).encode(encoding or "utf-8")
    except UnicodeEncodeError:
        return encoding
    except (LookupError, TypeError):  # not a real stream
        pass
    return None


def _spell_out(error: Any) -> tuple[str, int]:
    text, at = error.object, error.start
    if text[at : at + 2] == "τ²":
        return "tau^2", at + 2
    in_a_greek_word = _GREEK.search(text[at - 1 : at] + text[at + 1 : at + 2])
    spelled = _SIGNS.get(text[at]) or (not in_a_greek_word and _LETTERS.get(text[at]))
    return spelled or text[at].encode("ascii", "backslashreplace").decode(), at + 1


codecs.register_error(_HANDLER, _spell_out)


@functools.cache
def _frame_class() -> type[pd.DataFrame]:
    import pandas as pd

    def spelled(value: Any) -> Any:
        return legible(value) if isinstance(value, str) else value

    class LegibleFrame(pd.DataFrame):
        @property
        def _constructor(self) -> type[pd.DataFrame]:
            return LegibleFrame

        def __repr__(self) -> str:
            # Cell by cell, so that the columns line up.
            shown = pd.DataFrame(self).rename(columns=spelled, index=spelled)
            return legible(repr(shown.apply(lambda c: c.map(spelled) if c.dtype.kind == "O" else c)))

        def to_string(self, *args: Any, **kwargs: Any) -> Any:
            text = super().to_string(*args, **kwargs)
            return text and legible(text)

        def __reduce__(self) -> tuple[Any, ...]:
            return pd.DataFrame, (pd.DataFrame(self),)

    return LegibleFrame
