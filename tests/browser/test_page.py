"""What any page does, on both back ends, tried on the toy book."""

from playwright.sync_api import expect

from turning import live

AREA = ".ipw-output .widget-html-content"


def test_widgets_answer_and_report_their_errors(tab):
    page = live(tab, "toy")
    expect(page.locator(AREA)).to_have_text("area 40")  # needs the removed cell
    expect(page.locator(".widget-slider .widget-label")).to_have_text("Side")  # blank if MathJax gets at it
    tab.drag(page.locator(".widget-slider"), 1)
    expect(page.locator(AREA)).to_have_text("area 100000")

    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name="Upload").click()
    chooser.value.set_files({"name": "a.csv", "mimeType": "text/csv", "buffer": "é,1".encode()})
    expect(page.locator(AREA)).to_have_text("é,1")

    page.get_by_role("button", name="Break").click()
    expect(tab.bar).to_contain_text("A control failed: ZeroDivisionError")
    assert tab.callback_errors() == ["ZeroDivisionError: division by zero"]


def test_a_cell_that_never_ends_can_be_stopped(tab):
    page = live(tab, "toy")
    tab.run("import time\nwhile True: time.sleep(0.1)")
    tab.wait_for("busy")
    tab.press("Stop and restart")
    tab.wait_until_live()
    expect(page.locator(AREA)).to_have_text("area 40")
    expect(tab.run("6 * 7")).to_have_text("42", use_inner_text=True)


def test_cells_can_be_edited_and_run(tab):
    page = live(tab, "toy")
    expect(tab.run("print('unrel' + 'ated' in globals())")).to_have_text("False")
    for _ in range(2):  # the cells that make `values` run first, and only once
        expect(tab.run("print(values)")).to_have_text("[1, 2, 3]")
        expect(tab.run("1 +")).to_contain_text("SyntaxError")
    expect(tab.run("values[9]")).to_contain_text("IndexError: list index out of range")
    interact = "widgets.interact(lambda x=3: print('twice', 2 * x));"
    expect(tab.run(interact).locator(".widget-output")).to_have_text("twice 6")

    solution = page.locator(".solution")
    expect(solution.locator(".cell")).to_be_hidden()
    solution.get_by_role("button", name="Toggle hidden content").click()
    solution.get_by_role("button", name="Run").click()
    expect(solution.locator(".ipw-output:visible")).to_have_text("total 6")

    assert tab.run_all() == []
    figure = page.locator(".ipw-cell-6 .ipw-output")
    expect(figure.locator("img")).to_have_attribute("alt", "A line that rises.")
    expect(figure.locator("figcaption")).to_contain_text("A rising line.")

    page.reload()
    expect(page.locator(".exercise .ipw-editor")).to_have_value(interact)


def test_prose_has_its_numbers_citations_and_maths(toy_server, new_reader):
    page = new_reader(toy_server).visit("toy")
    expect(page.locator("article")).to_contain_text("A third of the scale is 3.33.")
    expect(page.locator("article")).to_contain_text("See Toy (2020) and Fig. 1.")
    expect(page.locator("mjx-container mjx-msup")).to_be_visible()
