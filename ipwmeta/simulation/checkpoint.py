"""Finished blocks on disk, so that an interrupted run resumes.

Format 1: a folder of compressed NumPy archives, one for each block, named by a hash of what the block
computes. Each holds ``format`` (the number 1), ``block`` (that description, as JSON) and ``records``.
"""

import hashlib
import io
import json
import os
import warnings
import zipfile
import zlib
from pathlib import Path

import numpy as np

from ipwmeta._files import write_atomically
from ipwmeta.errors import InputError
from ipwmeta.simulation.replicates import Block, Records
from ipwmeta.simulation.scenario import identity, stored_fields

FORMAT = 1


class Checkpoint:
    """A folder of finished blocks. Runs with different settings can share one."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)
        self.folder.mkdir(parents=True, exist_ok=True)

    def load(self, block: Block) -> Records | None:
        """Return the saved result of `block`, or None if it has yet to be computed."""
        path = self._path(block)
        if not path.exists():
            return None
        try:
            with np.load(io.BytesIO(path.read_bytes())) as archive:
                version = int(archive["format"])
                records = archive["records"] if version == FORMAT else None
        except (ValueError, KeyError, EOFError, zipfile.BadZipFile, zlib.error):
            warnings.warn(f"{path} is damaged, so its replicates are computed again.", stacklevel=2)
            return None
        if records is None:
            raise InputError(
                f"{path} has format {version}, from a newer ipwmeta. Upgrade, or use another folder."
            )
        return records

    def save(self, block: Block, records: Records) -> None:
        """Store the result of `block`, wholly or not at all."""
        buffer = io.BytesIO()
        np.savez_compressed(buffer, format=FORMAT, block=_describe(block), records=records)
        write_atomically(self._path(block), buffer.getvalue())

    def _path(self, block: Block) -> Path:
        return self.folder / f"{hashlib.sha256(_describe(block).encode()).hexdigest()[:32]}.npz"


def _describe(block: Block) -> str:
    replicates = [block.replicates.start, block.replicates.stop]
    parts = {"scenario": identity(block.scenario), "method": stored_fields(block.method)}
    return json.dumps(stored_fields(block) | parts | {"replicates": replicates})
