"""Loading a downloaded data set from its source file, or from the small JSON form that needs no extras."""

import functools
import hashlib
import json
import os
from importlib.util import find_spec
from pathlib import Path

from ipwmeta._files import write_atomically
from ipwmeta.datasets.download import fetch, given_folder, local_copy
from ipwmeta.datasets.sources import SOURCES, Source, source_named
from ipwmeta.datasets.trials import Analyses, Trial
from ipwmeta.errors import InputError

_VERSION = 1


def available(name: str) -> bool:
    """Say whether a data set, named as in `fetch`, can be loaded with no download."""
    source = source_named(name)
    return _exported(source) is not None or _has_source(source)


def _has_source(source: Source) -> bool:
    return bool(find_spec(source.needs) and local_copy(source))


def real_trials(look_alike: object, name: str, analysis: str) -> list[Trial] | None:
    """Return the trials of one analysis, or None if a loader's `look_alike` argument asks for simulated ones.

    They come from the source file, which is downloaded if need be, if there is no export or it lacks them.
    """
    if look_alike not in (False, True, "if-missing"):
        raise InputError(f'look_alike must be False, True or "if-missing", not {look_alike!r}.')
    if look_alike and look_alike != "if-missing":
        return None
    source = source_named(name)
    if trials := (_exported(source) or {}).get(analysis):
        return trials
    return None if look_alike and not _has_source(source) else _read(source, fetch(name))[analysis]


@functools.cache
def _read(source: Source, path: Path) -> Analyses:
    return source.read(path)


def export(folder: str | os.PathLike[str]) -> list[Path]:
    """Write each available data set to `folder` as a small JSON file, and return the paths.

    Nothing is downloaded. When ``IPWMETA_DATA`` names the folder, the loaders read these files with numpy
    alone. Each carries a format version and its authors' credit and licence.
    """
    paths = []
    for source in SOURCES.values():
        if available(source.name):
            analyses = _exported(source) or _read(source, fetch(source.name))
            content = {
                "version": _VERSION,
                "credit": source.credit,
                "source_sha256": source.sha256,
                "columns": Trial._fields,
                "sha256": _digest(analyses),
                "analyses": analyses,
            }
            paths.append(Path(folder).expanduser() / f"{source.name}.json")
            paths[-1].parent.mkdir(parents=True, exist_ok=True)
            write_atomically(paths[-1], json.dumps(content, separators=(",", ":"), allow_nan=False))
    return paths


def _digest(analyses: Analyses) -> str:
    return hashlib.sha256(json.dumps(analyses, sort_keys=True).encode()).hexdigest()


def _exported(source: Source) -> Analyses | None:
    """Read the JSON form from ``IPWMETA_DATA``, unless it is absent, altered or of another version."""
    if (folder := given_folder()) is None:
        return None
    try:
        content = json.loads((folder / f"{source.name}.json").read_bytes())
        analyses = {name: [Trial(*row) for row in rows] for name, rows in content["analyses"].items()}
        found = content["version"], content["source_sha256"], content["sha256"]
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
    return analyses if found == (_VERSION, source.sha256, _digest(analyses)) else None
