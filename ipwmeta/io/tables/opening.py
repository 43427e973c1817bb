"""From any kind of input to one table."""

from collections.abc import Callable
from functools import partial

from ipwmeta.errors import InputError
from ipwmeta.io.errors import ChoiceNeededError
from ipwmeta.io.tables import archives
from ipwmeta.io.tables.formats import STATA, XLS, XLSX, signed_format, zipped_format
from ipwmeta.io.tables.markup import from_records, is_xml, parse_xml
from ipwmeta.io.tables.messages import FileNote
from ipwmeta.io.tables.rm5 import from_review
from ipwmeta.io.tables.sources import File, Unpacked, load
from ipwmeta.io.tables.stata import from_stata
from ipwmeta.io.tables.table import Recogniser, Table, from_frame, is_frame
from ipwmeta.io.tables.text import from_text
from ipwmeta.io.tables.workbooks import from_workbook
from ipwmeta.notes import interface, quoted

_XML_ROOTS = {"COCHRANE_REVIEW": from_review, "Trials_downloaded_from_ICTRP": from_records}


def read_table(
    source: object, known: Recogniser, *, sheet: str | int | None = None, encoding: str | None = None
) -> Table:
    """Read the one table in `source`, or the one that `sheet` names."""
    if is_frame(source):
        return from_frame(source, known)
    file = source if isinstance(source, File) else load(source)
    table = _from_file(file, known, sheet, encoding, Unpacked())
    table.name = file.name
    return table


def from_decoded(file: File, text: str, known: Recogniser) -> Table:
    """Read a file's text, whether it is delimited or XML."""
    if not is_xml(text):
        return from_text(text, known)
    root = parse_xml(file, text)
    if root.tag not in _XML_ROOTS:
        raise file.refusal(f"XML ({quoted(root.tag.rpartition('}')[2])}) from neither RevMan 5 nor the ICTRP")
    return _XML_ROOTS[root.tag](file, root)


def _from_file(
    file: File, known: Recogniser, sheet: str | int | None, encoding: str | None, unpacked: Unpacked
) -> Table:
    if file.is_zip:
        outermost = not unpacked.files
        members = file.members(unpacked)
        kind = zipped_format(members)
        if kind == XLSX:
            return from_workbook(file, members, known, sheet)
        if kind or not outermost:
            raise file.refusal(kind or "an archive that holds another under the name of a table")
        read = partial(_from_file, known=known, encoding=encoding, unpacked=unpacked)
        return _from_archive(file, archives.contents(members, unpacked, sheet), sheet, read)
    kind = signed_format(file.content)
    if kind == XLS:
        return from_workbook(file, {}, known, sheet)
    if sheet is not None:
        raise InputError(
            f"{file.title} is {kind or 'plain text'} and has no sheet {quoted(sheet)}. "
            f"Leave {interface().option('sheet')} unset."
        )
    if kind == STATA:
        return from_stata(file, known)
    notes: list[str] = []
    cautions: list[str] = []
    table = from_decoded(file, file.text(encoding, notes, cautions), known)
    table.notes[:0], table.cautions[:0] = notes, cautions
    return table


def _from_archive(
    file: File, members: dict[str, File], sheet: str | int | None, read: Callable[..., Table]
) -> Table:
    path, inner_sheet = archives.choose_member(file, members, sheet)
    try:
        table = read(members[path], sheet=inner_sheet)
    except ChoiceNeededError as error:
        if error.option != "sheet":
            raise
        paths = [f"{path}/{name}" for name in error.choices]
        raise ChoiceNeededError(error.problem, "sheet", paths) from None
    table.notes.insert(0, FileNote.ARCHIVE_MEMBER(name=path.rpartition("/")[2]))
    settings = path.removesuffix(archives.REVMAN_ROWS) + archives.REVMAN_SETTINGS
    if settings in members:
        table.settings = read(members[settings], sheet=None)
    return table
