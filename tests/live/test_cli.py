import ast
import sys
import threading
from collections import defaultdict

import pytest

from ipwmeta_widgets.live import notebooks as copying
from ipwmeta_widgets.live.cli import main
from ipwmeta_widgets.live.notebooks.convert import Book
from ipwmeta_widgets.live.sources import book_source, pages


def test_copy_gives_every_notebook_and_never_overwrites(tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(copying, "evaluate", lambda *_: defaultdict(str))  # so that no chapter runs
    target = tmp_path / "new" / "course"
    assert main(["copy", str(target)]) == 0
    notebooks = {path.name: path.read_bytes() for path in target.glob("*.ipynb")}
    for_students = filter(Book(book_source()).handed_out, pages(book_source()))
    assert set(notebooks) == {f"{path.stem}.ipynb" for path in for_students}

    worked, lost = list(notebooks)[:2]
    (target / worked).write_text("my answers")
    (target / lost).unlink()
    assert main(["copy", str(target)]) == 0
    assert (target / worked).read_text() == "my answers"
    assert (target / lost).read_bytes() == notebooks[lost]
    assert worked in capsys.readouterr().out


def test_copy_parses_code_in_one_thread(tmp_path, monkeypatch):
    threads, parse = set(), ast.parse

    def noted(*arguments, **options):
        threads.add(threading.current_thread())
        return parse(*arguments, **options)

    monkeypatch.setattr(ast, "parse", noted)
    monkeypatch.setattr(copying, "evaluate", lambda *_: defaultdict(str))
    assert main(["copy", str(tmp_path)]) == 0
    assert threads == {threading.current_thread()}


@pytest.mark.parametrize("command", [["serve"], ["build", "site"], ["check"]])
def test_a_missing_extra_is_named(command, monkeypatch, capsys):
    for module in ("jupyter_book", "jupyter_server"):
        monkeypatch.setitem(sys.modules, module, None)
    assert main(command) == 1
    assert 'pip install ".[book]"' in capsys.readouterr().err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "--only", "no-such-page"], "has no page 'no-such-page'"),
        (["check", "--source", "."], "_toc.yml"),
        (["build", "site", "--pyodide", "."], "has no pyodide.js"),
        (["build", "file"], "is not a folder"),
        (["copy", "file"], "is not a folder"),
    ],
)
def test_bad_input_gets_one_clear_line(arguments, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "file").touch()
    assert main(arguments) == 1
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line


def test_a_port_must_be_a_port(capsys):
    with pytest.raises(SystemExit):
        main(["serve", "--port", "70000"])
    assert "is not a port" in capsys.readouterr().err
