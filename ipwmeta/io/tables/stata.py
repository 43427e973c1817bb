"""The table in a Stata data file."""

import io
import warnings

from ipwmeta._lazy import pd
from ipwmeta.errors import InputError
from ipwmeta.io.tables.sources import MAX_ROWS, File, Unpacked, check_shape
from ipwmeta.io.tables.table import Recogniser, Table, from_frame


def from_stata(file: File, known: Recogniser) -> Table:
    """Read the observations, with value labels in place of their codes."""
    assert isinstance(file.content, bytes)
    try:
        # pandas warns of old encodings and of reading labelled values in parts.
        with (
            warnings.catch_warnings(action="ignore"),
            pd.read_stata(io.BytesIO(file.content), chunksize=MAX_ROWS + 1) as reader,
        ):
            check_shape(0, len(reader.variable_labels()))
            frame = next(reader)
    except InputError:
        raise
    except StopIteration:
        raise InputError(f"{file.title} is empty.") from None
    except Exception as error:  # A damaged file can fail anywhere inside pandas.
        raise InputError(
            f"{file.title} is a Stata data file that cannot be read ({' '.join(str(error).split())}). "
            "Save it again, or as CSV with Stata's export delimited."
        ) from None
    # Many cells can point to one long string.
    Unpacked().add(file, sum(len(v) for _, column in frame.items() for v in column if isinstance(v, str)))
    for name in frame.select_dtypes("float32"):
        # Stata's default precision holds 0.2 as 0.20000000298; its shortest spelling is what was typed.
        frame[name] = frame[name].to_numpy().astype(str).astype(float)
    return from_frame(frame, known)
