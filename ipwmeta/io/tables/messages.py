"""What the user is told or asked about a file."""

from ipwmeta.notes import Kind


class FileNote(Kind):
    """How a file was opened, how its header was found, and what it leaves open."""

    ARCHIVE_MEMBER = "Read {name:quoted} in the archive."
    SHEET = "Read the sheet {name:quoted}."
    STRAY_BYTES = "The file is UTF-8 but for a few bytes, which were read as Windows-1252."
    ASSUMED_ENCODING = """The file is not UTF-8, so it was read as Windows-1252 (Western European). If letters
        in the names look wrong, save it as UTF-8 or set {option:encoding}; numbers are not affected."""
    TITLE_ROWS = "Skipped {count:plural title row} above the header."
    NUMBERS_ABOVE_HEADER = "Row {row} holds numbers, but lies above the header and was not read."
    SHORT_ROWS = """There are fewer cells than headers in {rows:rows}. Check that none has slipped into the
        wrong column."""
    ROWS_IN_A_CELL = """Row {row} has a cell of several lines that look like rows of their own. If they are,
        remove the quotation marks (") round them."""
    UNKNOWN_ENCODING = "There is no encoding {encoding!r}."
    SEVERAL_PARTS = "{file} has several {what}s."
    NO_PART = "{file} has no {what} named {name:quoted}."
