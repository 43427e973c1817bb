"""Files as people save them, files that are not tables, and the limits."""

import datetime
import gzip
import io
import subprocess
import sys

import pandas as pd
import pytest

import ipwmeta as im
import trial_files as files
from ipwmeta._files import write_atomically
from ipwmeta.io import ChoiceNeededError
from ipwmeta.io.tables import sources

CLEAN = "study,effect,se,n\nMüller,-0.5,0.2,410\nTrial B,-0.1,0.1,1650\nNCT00000001,,,106\n"
ROWS = [
    ["study", "effect", "se", "n"],
    ["Müller", -0.5, 0.2, 410],
    ["Trial B", -0.1, 0.1, 1650],
    ["NCT00000001", "", "", 106],
]
SAVED = {
    **{
        name: CLEAN.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "Windows line ends": CLEAN.replace("\n", "\r\n"),
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "declared separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "Unicode minus": CLEAN.replace("-", "−"),
    "en dash in a code page": CLEAN.replace("-", "–").encode("cp1252"),
    "capitals": CLEAN.replace("study,effect,se,n", "STUDY,Effect Size,S.E.,N"),
    "stray spaces": CLEAN.replace(",", " ,\u00a0"),
    "title and notes": "My review, 2024\n\n" + CLEAN + "\nSource: our own search\n* unpublished,,,\n",
    "empty rows and columns": ",,,,,\n" + "".join(f",{line},\n,,,,,\n" for line in CLEAN.splitlines()),
    "thousands": CLEAN.replace("1650", '"1,650"'),
    "padded sizes": CLEAN.replace("410", "410.000").replace("1650", "1650.000").replace("106", "106.000"),
    "exponents": CLEAN.replace("-0.5", "-5E-01").replace("0.2", ".2").replace("1650", "1.650E+03"),
    "Markdown": "".join(f"| {' | '.join(map(str, row))} |\n" for row in [ROWS[0], ["---"] * 4, *ROWS[1:]]),
    "aligned with spaces": "study  effect  se  n\nMüller  -0.5 0.2  410\n"
    '"Trial B" -0.1 0.1 1650\nNCT00000001 NA NA 106',
    "in a code fence": f"```csv\n{CLEAN}```\n",
    "zipped": files.archive({"data/trials.csv": CLEAN, "__MACOSX/data/._trials.csv": "x"}),
    "workbook with a title and notes": files.workbook(Notes=[["Read me"]], Data=[["My review"], [], *ROWS]),
    "workbook of one column": files.workbook(Data=[[line] for line in CLEAN.splitlines()]),
    "frame read with its title": pd.read_csv(io.StringIO("My review,,,\n" + CLEAN)),
    **{
        f"missing as {word}": CLEAN.replace(",,,", f",{word},{word},")
        for word in ("NA", "n/a", "NaN", ".", "—", "#N/A", "NULL")
    },
}


def read(source, **options):
    return im.read_studies(source, direction="negative", **options)


@pytest.mark.parametrize("name", SAVED)
def test_a_file_as_saved_equals_the_clean_one(name):
    pd.testing.assert_frame_equal(read(SAVED[name]).to_frame(), read(CLEAN).to_frame())


def test_a_code_page_is_stated_and_can_be_set():
    data = CLEAN.replace("Müller", "Иванов").encode("cp1251")
    assert "Windows-1252" in read(CLEAN.encode("cp1252")).source.notes[0]
    with pytest.warns(im.io.InputWarning, match="set encoding="):
        read(data)
    assert read(CLEAN.replace("Trial B", "Åé#").encode().replace(b"#", b"\xeb")).labels == ("Müller", "Åéë")
    assert read(data, encoding="cp1251").labels[0] == "Иванов"
    for encoding, message in (("utf-8", "not valid utf-8 on line 2"), ("klingon", "no encoding")):
        with pytest.raises(im.InputError, match=message):
            read(data, encoding=encoding)


def test_several_sheets_ask_which():
    book = files.workbook(Death=ROWS, Pain=[*ROWS[:3], ["C", 1, 1, 9]])
    for sheet in (None, "Sleep"):
        with pytest.raises(ChoiceNeededError) as caught:
            read(book, sheet=sheet)
        assert caught.value.choices == ("Death", "Pain")
    assert read(book, sheet="pain").n_published == 3


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("=LN(2)", "formula has no saved value"),
        (datetime.date(2020, 1, 5), "not a number"),
        ("#DIV/0!", "not a number"),
    ],
)
def test_workbook_cells_without_a_number_are_not_blanks(cell, message):
    with pytest.raises(im.InputError, match=f"Row 5.*{message}"):
        read(files.workbook(Data=[*ROWS, ["D", cell, cell, 50]]))


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (b"", "empty"),
        ("\n \n", "empty"),
        ("study,effect,se\n", "no rows"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "old"),
        (gzip.compress(b"x"), "gzip"),
        (bytes(range(256)), "not a text file"),
        (files.workbook(Data=ROWS)[:900], "damaged"),
        (files.archive({"xl/workbook.xml": "<"}), "damaged workbook"),
        (files.archive({"a.doc": "x"}), "holds no CSV"),
        (42, "not int"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_a_table_says_so(source, message):
    with pytest.raises(im.InputError, match=message):
        read(source)


@pytest.mark.parametrize("reader", [read, im.read_registry])
def test_limits(reader, tmp_path):
    with (path := tmp_path / "big.csv").open("wb") as file:
        file.truncate(sources.MAX_BYTES + 1)
    for source, message in (
        (path, "limit of 50 MB"),
        (files.archive({"a.csv": bytes(sources.MAX_UNPACKED_BYTES + 1)}), "limit of 100 MB"),
        ("effect,se\n" + "1,1\n" * (sources.MAX_ROWS + 1), "limit of 100,000 rows"),
        (files.archive({"xl/workbook.xml": "", "xl/s.xml": "</c></row>" * 101_000}), "limit of 100,000 rows"),
        ("\n" * 3_000_000 + "a", "limit of 100,000 rows"),
        ("effect,se" + ",x" * 1000 + "\n1,1", "limit of 1,000 columns"),
    ):
        with pytest.raises(im.InputError, match=message):
            reader(source)


def test_reading_text_needs_no_heavy_library():
    code = (
        f"import sys, ipwmeta.cli, ipwmeta as im; im.read_studies({CLEAN!a}, direction='negative');"
        "print(*{'pandas', 'matplotlib', 'jinja2', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.strip() == b""


def test_an_interrupted_write_leaves_the_old_file_and_no_other(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    write_atomically(path := tmp_path / "out.html", "τ old\n")
    monkeypatch.setattr("os.fsync", full)
    with pytest.raises(OSError, match=r"out\.html"):
        write_atomically(path, b"new")
    assert (path.read_bytes(), list(tmp_path.iterdir())) == ("τ old\n".encode(), [path])
