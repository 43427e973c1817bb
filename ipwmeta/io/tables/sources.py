"""From a path, buffer or pasted text to bytes and text, within the size limits."""

import codecs
import io
import os
import re
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ipwmeta.errors import InputError
from ipwmeta.io.errors import ChoiceNeededError
from ipwmeta.io.tables.formats import signed_format
from ipwmeta.io.tables.messages import FileNote

MAX_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ROWS = 100_000
MAX_COLUMNS = 1_000

ENCODINGS = ("utf-8", "cp1252", "cp1250", "cp1251", "mac-roman", "gb18030", "cp932", "cp949", "utf-16")

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UNDECODED = re.compile("[\udc80-\udcff]")
# What zipfile raises for a damaged, encrypted or unusually compressed archive.
_ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError)


@dataclass
class Unpacked:
    """How much a file has given so far, with all the archives inside it."""

    size: int = 0
    files: int = 0

    def add(self, file: "File", size: int, files: int = 0) -> None:
        """Count more, and refuse `file` if the total is too large."""
        self.size, self.files = self.size + size, self.files + files
        if self.size > MAX_UNPACKED_BYTES or self.files > MAX_ROWS:
            raise InputError(
                f"{file.title} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB or "
                f"{MAX_ROWS:,} files. Keep only the table that is needed."
            )


@dataclass(frozen=True)
class File:
    """A user's file in memory. `name` is empty for pasted text and unnamed buffers."""

    name: str
    content: bytes | str

    @property
    def title(self) -> str:
        """How messages refer to the file."""
        return self.name or "The input"

    @property
    def is_zip(self) -> bool:
        """Whether this is a zip archive, as xlsx workbooks also are."""
        return isinstance(self.content, bytes) and self.content.startswith((b"PK\x03\x04", b"PK\x05\x06"))

    def refusal(self, kind: str) -> InputError:
        """Return the error for a file in a format that is not read."""
        return InputError(f"{self.title} is {kind}, which cannot be read. Save the table as CSV or xlsx.")

    def text(self, encoding: str | None, notes: list[str], cautions: list[str]) -> str:
        """Decode the file, adding to `notes` or `cautions` if its encoding had to be assumed."""
        data = self.content
        text = data if isinstance(data, str) else self._decode(data, encoding, notes, cautions)
        # Old DOS programs end a file with Ctrl-Z.
        text = text.replace("\ufeff", "").rstrip("\x1a\x00")
        if "\x00" in text:
            raise InputError(f"{self.title} is not a text file. Save the table as CSV or xlsx.")
        if "```" in text:
            # Text copied from a Markdown page may still be inside its code fence.
            text = re.sub(r"(?m)^```\w*(?=\r?$)", "", text)
        if not text.strip():
            raise InputError(f"{self.title} is empty.")
        return text.encode("utf-8", "replace").decode("utf-8")

    def _decode(self, data: bytes, encoding: str | None, notes: list[str], cautions: list[str]) -> str:
        if kind := signed_format(data):
            raise self.refusal(kind)
        known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
        known = known or _utf16(data) or _declared(data)
        try:
            return data.decode(known or "utf-8")
        except LookupError:
            problem = FileNote.UNKNOWN_ENCODING(encoding=encoding)
            raise ChoiceNeededError(problem, "encoding", ENCODINGS) from None
        except UnicodeError as error:
            if known and (encoding or known != "utf-8"):
                line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
                raise InputError(
                    f"{self.title} is not valid {known} on line {line}. Save it again as UTF-8."
                ) from None
        escaped = data.decode("utf-8", "surrogateescape")
        if known or len(re.findall("[\x80-\ud7ff]", escaped)) > len(_UNDECODED.findall(escaped)):
            notes.append(FileNote.STRAY_BYTES())
            return _UNDECODED.sub(
                lambda byte: bytes([ord(byte[0]) - 0xDC00]).decode("cp1252", "replace"), escaped
            )
        # Western names have an accent here and there, not several in a row.
        foreign = re.search(rb"[\xc0-\xff]{3}|[\x80-\xff]{4}", data)
        (cautions if foreign else notes).append(FileNote.ASSUMED_ENCODING())
        return data.decode("cp1252", "replace")

    def members(self, unpacked: Unpacked) -> dict[str, "File"]:
        """Unpack a zip archive, by path inside it, refusing one that would be too large."""
        assert isinstance(self.content, bytes)
        try:
            with zipfile.ZipFile(io.BytesIO(self.content)) as archive:
                entries = [entry for entry in archive.infolist() if _is_content(entry)]
                unpacked.add(self, sum(entry.file_size for entry in archive.infolist()), len(entries))
                return {e.filename: File(self.name, _unpack(archive, e)) for e in entries}
        except InputError:
            raise
        except _ZIP_ERRORS as error:
            raise InputError(
                f"{self.title} is a damaged or encrypted zip or xlsx file ({error}). Save or export it again."
            ) from None


def load(source: object) -> File:
    """Read a path, an open file, bytes, or text of more than one line."""
    name, content = "", source
    if isinstance(source, os.PathLike) or (isinstance(source, str) and _is_path(source)):
        path = Path(source).expanduser() if str(source).startswith("~/") else Path(source)
        with path.open("rb") as file:
            name, content = path.name, file.read(MAX_BYTES + 1)
    elif hasattr(source, "read"):
        given = getattr(source, "name", "")
        name = Path(given).name if isinstance(given, str) else ""
        try:
            content = source.read(MAX_BYTES + 1)
        except UnicodeError:
            raise InputError("The file was opened with the wrong encoding. Open it in mode 'rb'.") from None
    if not isinstance(content, str | bytes | bytearray | memoryview):
        raise InputError(
            f"Give a path, an open file, pasted text or a DataFrame, not {type(source).__name__}."
        )
    name = name.encode("utf-8", "replace").decode("utf-8")
    if len(content) > MAX_BYTES:
        raise InputError(
            f"{name or 'The input'} is over the limit of {MAX_BYTES // 10**6} MB. "
            "Keep only the rows and columns that are needed."
        )
    return File(name, content if isinstance(content, str) else bytes(content))


def check_shape(rows: int, columns: int) -> None:
    """Refuse a table with too many rows below its header, or too many columns."""
    for count, limit, what in ((rows, MAX_ROWS, "rows"), (columns, MAX_COLUMNS, "columns")):
        if count > limit:
            raise InputError(
                f"The table is over the limit of {limit:,} {what}. Keep only those that are needed."
            )


def _is_path(text: str) -> bool:
    return bool(text.strip()) and not (
        set(text) & set("\n\r\t\x00") or text.lstrip().startswith(('{"', "[{", "<?xml"))
    )


def _utf16(data: bytes) -> str | None:
    """Recognise UTF-16 without a byte-order mark, by the zero in every other byte of plain letters."""
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    return "utf-16-be" if even.count(0) > len(even) / 2 > odd.count(0) else None


def _declared(data: bytes) -> str | None:
    """Return the encoding that XML declares, unless an editor has since saved it as UTF-8."""
    found = re.match(rb"""\s*<\?xml[^>]*encoding=["'](?!utf)([\w-]+)""", data[:200], re.IGNORECASE)
    if not found or not _UNDECODED.search(data.decode("utf-8", "surrogateescape")):
        return None
    try:
        return codecs.lookup(found[1].decode()).name
    except LookupError:
        return None


def _is_content(entry: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(entry.filename)
    return not (
        entry.filename.endswith("/") or "__MACOSX" in path.parts or path.name.startswith(("._", "~$"))
    )


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    # Asking for the declared size bounds the memory even if the declaration is false.
    with archive.open(entry) as member:
        return member.read(entry.file_size + 1)


def choose_part(
    file: File, names: list[str], candidates: list[str], sheet: str | int | None, what: str
) -> str:
    if sheet is None:
        if len(candidates) == 1:
            return candidates[0]
        raise ChoiceNeededError(FileNote.SEVERAL_PARTS(file=file.title, what=what), "sheet", candidates)
    matches = [name for name in names if name.strip().casefold() == str(sheet).strip().casefold()]
    if not matches:
        raise ChoiceNeededError(FileNote.NO_PART(file=file.title, what=what, name=sheet), "sheet", names)
    return matches[0]
