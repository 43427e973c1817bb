"""A reader uploads files to the workbench in a book page, and downloads the report."""

import io
from pathlib import Path

import pandas as pd
from playwright.sync_api import expect

import trial_files as files
from reader import DESKTOP, upload
from turning import live


def open_bench(tab, *, phone):
    tab.page.set_viewport_size({"width": 390, "height": 800} if phone else DESKTOP["viewport"])
    tab.page.emulate_media(color_scheme="dark" if phone else "light")
    return live(tab, "workbench").locator(".ipw-output .ipw-workbench")


def download(bench, label, folder):
    with bench.page.expect_download() as saving:
        bench.get_by_role("link", name=label).click()
    saving.value.save_as(path := folder / saving.value.suggested_filename)
    return path


def test_the_form_of_result_and_the_arms_are_chosen(tab):
    bench = open_bench(tab, phone=True)
    rows = ["Study,T.1,R.1,N.1,T.2,R.2,N.2", "A,Placebo,22,82,Low,12,80", "B,Low,30,210,Placebo,38,205"]
    upload(bench, "Upload a table", "arms.csv", "\n".join([*rows, "C,Placebo,19,58,High,8,60"]).encode())
    expect(bench.locator(".ipw-first-rows")).to_contain_text("→ Other arm: events")
    bench.get_by_label("Treatment", exact=True).select_option(label="Low")
    expect(bench).to_contain_text("Took 'Low' as the treated arm and 'Placebo' as the control arm.")
    assert bench.evaluate("node => node.scrollWidth <= node.clientWidth && node.offsetWidth <= innerWidth")
    bench.get_by_label("Form of result").select_option(label="Means in two arms")
    expect(bench.get_by_role("alert")).to_contain_text("No column was recognised as the mean")
    assert tab.callback_errors() == []


def test_upload_tick_compare_and_download(tab, tmp_path):
    bench = open_bench(tab, phone=True)
    assert download(bench, "Download a template", tmp_path).read_text("utf-8-sig").startswith("study,")

    label = "<b>$a_1$ and $b$</b>"
    rows = [line.split(",") for line in files.numbered_table().replace("Aradi 2012", label).splitlines()]
    upload(bench, "Upload a table", "dose.xlsx", files.workbook(Trials=rows))
    for table in (".ipw-first-rows", ".ipw-short"):
        expect(bench.locator(table).get_by_role("rowheader", name=label)).to_be_visible()
    expect(bench.get_by_role("button", name="Compare the methods")).to_be_disabled()
    bench.get_by_label("Journals favour").select_option(label="Ratios below 1, or values below 0")
    upload(bench, "Upload an export", "search.csv", files.ctgov_csv().encode())
    expect(bench).to_contain_text("3 included as unpublished")
    bench.get_by_role("checkbox", name="NCT01371058").uncheck()
    expect(bench).to_contain_text("2 included as unpublished")
    bench.get_by_role("button", name="Compare the methods").click()
    report = download(bench, "Download the report", tmp_path)
    expect(bench).to_contain_text("0.622 [0.441, 0.877]")
    assert bench.evaluate("node => node.scrollWidth <= node.clientWidth && node.offsetWidth <= innerWidth")

    # The same name again, as after mending a file.
    upload(bench, "Upload a table", "dose.xlsx", files.workbook(Trials=rows[:-1]))
    expect(bench).to_contain_text("Read 11 published")
    expect(bench.get_by_role("link", name="Download the report")).to_have_count(0)
    assert tab.callback_errors() == []

    page = tab.context.new_page()
    page.set_viewport_size(tab.page.viewport_size)
    page.goto(report.as_uri())
    for text in ("12 published and 2 unpublished", "Excluded by the analyst", label):
        expect(page.locator("body")).to_contain_text(text)
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True] * 7
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    page.close()


def test_other_formats_and_the_registrys_rules(tab, tmp_path):
    bench = open_bench(tab, phone=False)
    trials = pd.read_csv(io.StringIO(files.numbered_table())).rename(columns=lambda c: c.replace(".", "_"))
    trials.to_stata(tmp_path / "a.dta", write_index=False)
    old_workbook = Path(__file__).parents[1] / "io" / "tables" / "invented.xls"
    upload(bench, "Upload a table", "a.zip", files.archive({"a.xls": old_workbook.read_bytes()}))
    expect(bench).to_contain_text("Read 2 published")
    upload(bench, "Upload a table", "a.dta", (tmp_path / "a.dta").read_bytes())
    expect(bench).to_contain_text("Read 12 published")

    upload(
        bench,
        "Upload an export",
        "a.xml",
        b"<Trials_downloaded_from_ICTRP><Trial/></Trials_downloaded_from_ICTRP>",
    )
    expect(bench).to_contain_text("a.xml holds no records")
    upload(bench, "Upload an export", "search.csv", files.DATED_EXPORT.encode())
    expect(bench).to_contain_text("1 included as unpublished")
    bench.get_by_label("Allow single-arm trials").check()
    expect(bench).to_contain_text("2 included as unpublished")
    for label, value, count in (("Minimum months", "12", 3), ("Measured to", "2019-01-01", 1)):
        bench.get_by_label(label).fill(value)
        bench.get_by_label(label).press("Enter")
        expect(bench).to_contain_text(f"{count} included as unpublished")
    assert tab.callback_errors() == []
