"""From any kind of export to its entries."""

import re

from ipwmeta.errors import InputError
from ipwmeta.io.registry.exports.ctgov import add_json, json_values
from ipwmeta.io.registry.exports.entries import Export
from ipwmeta.io.registry.exports.tabular import add_table, is_field
from ipwmeta.io.tables.archives import contents
from ipwmeta.io.tables.formats import signed_format, zipped_format
from ipwmeta.io.tables.opening import from_decoded, read_table
from ipwmeta.io.tables.sources import File, Unpacked, check_shape, load
from ipwmeta.io.tables.table import from_frame, is_frame


def read_exports(sources: object, encoding: str | None, sheet: str | None) -> Export:
    """Read one export or a list of them."""
    export = Export()
    for source in sources if isinstance(sources, list | tuple) else [sources]:
        if is_frame(source):
            add_table(from_frame(source, is_field), export)
        elif isinstance(source, dict):
            add_json(source, export)
        else:
            file = load(source)
            export.names += [file.name] if file.name else []
            _add_file(file, export, encoding, sheet)
        check_shape(len(export.entries), 0)
    if not export.entries:
        raise InputError("The registry export holds no records. Check the search, and export it again.")
    return export


def _add_file(file: File, export: Export, encoding: str | None, sheet: str | None) -> None:
    if file.is_zip or signed_format(file.content):
        texts = [
            member.text(encoding, export.notes, export.cautions) for member in _json_members(file, sheet)
        ]
        if not texts:
            return add_table(read_table(file, is_field, sheet=sheet, encoding=encoding), export)
    else:
        texts = [file.text(encoding, export.notes, export.cautions)]
        if not re.match(r"\s*(?:\{|\[\s*[{\]]|//|/\*)", texts[0]):
            return add_table(from_decoded(file, texts[0], is_field), export)
    for text in texts:
        for value in json_values(text, file):
            add_json(value, export)


def _json_members(file: File, sheet: str | None) -> list[File]:
    unpacked = Unpacked()
    members = file.members(unpacked) if file.is_zip else {}
    if zipped_format(members):
        return []
    return [m for path, m in contents(members, unpacked, sheet).items() if path.lower().endswith(".json")]
