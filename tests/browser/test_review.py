"""The whole job: from an upload with errors to a corrected file, through a reload and a project."""

import re

from playwright.sync_api import expect

from tests import panel
from tests.browser.driver import Server
from tests.planted import labels_of, true_table

WRONG = {(10 + 23 * at, "abc"[at % 3]) for at in range(10)}


def text_of(table):
    table = table.assign(name=labels_of(table))
    return table.to_csv(
        index=False, sep=";", decimal=",", float_format="%.3f", lineterminator="\r\n"
    )


def spoiled():
    table = true_table(300)
    for cell in WRONG:
        table.loc[cell] *= 10
    return table


def cell_on_screen(tab):
    row = tab.table("The cells in question").get_by_role("rowheader").inner_text()
    return int(row), re.search("“(.)”", tab.main.locator("h4").inner_text())[1]


def download(tab, label, folder):
    with tab.page.expect_download() as started:
        tab.main.get_by_role("button", name=label).click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path


def test_ten_decisions_by_keyboard_survive_a_reload_and_a_project(visit, server, tmp_path):
    right, true = spoiled(), true_table(300)
    tab = visit("data?seed=4").upload("mine.csv", text_of(right)).go_to("Review")
    keyboard, seen, pressed = tab.page.keyboard, set(), ""
    for done, key in enumerate("aavmaakava", start=1):
        cell = cell_on_screen(tab)
        seen.add(cell)
        if key == "a" and tab.main.get_by_role("button", name="Accept").is_disabled():
            key = "m"
        pressed += key
        keyboard.press(key)
        if key == "v":
            keyboard.type("10,25")
            keyboard.press("Tab")
            keyboard.press("Tab")
            keyboard.type("make a note")
            keyboard.press("Enter")
        right.loc[cell] = {"a": true.loc[cell], "v": 10.25, "m": None, "k": right.loc[cell]}[key]
        expect(tab.main.locator("h5")).to_contain_text(f"{done} of ")
        tab.settle()
    assert seen == WRONG and set(pressed) == set("avmk")

    tab.page.reload()
    expect(tab.settle().main.locator("h5")).to_contain_text("10 of ")
    assert download(tab, "Log of decisions", tmp_path).read_bytes().count(b"make a note") == 2
    project = download(tab, "Save project", tmp_path)

    fresh = visit(tab.page.url.removeprefix(server.url))
    expect(fresh.main).to_contain_text("No table of yours is loaded")
    fresh.open("data").main.locator("input[type=file]").set_input_files(project)
    expect(fresh.main.locator("h5")).to_contain_text("mine.csv")
    expect(fresh.page).to_have_url(re.compile("seed=4"))
    expect(fresh.settle().go_to("Review").main.locator("h5")).to_contain_text("10 of ")
    assert download(fresh, "Corrected file", tmp_path).read_bytes() == text_of(right).encode()


def test_four_decisions_mend_a_panel_and_the_next_file_is_checked_against_it(visit, tmp_path):
    tab = visit("data").upload("shops.csv", panel.csv_of(panel.spoiled_panel()))
    expect(tab.main).to_contain_text("total = food + drink + other: broken in 1 row")
    tab.go_to("Review")
    pictures = {
        "Run in another unit": "“Ipswich” by month",
        "Copied row": f"Row {panel.COPY - 1}",
        "misspelling": "23",
        "Broken sum": "The parts give",
    }
    for done in range(4):
        expect(tab.main.locator("h5")).to_have_text(f"{done} of 4 decided")
        headline = tab.settle().main.locator("h4").inner_text()
        shown = pictures.pop(next(kind for kind in pictures if kind in headline))
        expect(tab.main.locator(".drawing:not(.data-grid)")).to_contain_text(shown)
        tab.page.keyboard.press("a")
    expect(tab.main.locator("h5")).to_have_text("4 of 4 decided")
    tab.settle().main.get_by_role("button", name="Check again").click()
    expect(tab.main).to_contain_text("no other turned up")
    expect(tab.settle().table("What was checked")).to_contain_text("an error under")
    assert download(tab, "Corrected file", tmp_path).read_text() == panel.csv_of(panel.true_panel())

    new = panel.next_month()
    new.loc[4, "power"] *= 10
    (tmp_path / "january.csv").write_text(panel.csv_of(new))
    tab.go_to("Data").main.get_by_role("button", name="Add next file").click()
    uploader = tab.page.get_by_test_id("stPopoverBody").locator("input[type=file]")
    uploader.set_input_files(tmp_path / "january.csv")
    expect(tab.main).to_contain_text("Checked against shops.csv: 193 rows with 9 decisions")
    expect(tab.settle().go_to("Review").main.locator("h5")).to_have_text("0 of 1 decided")
    tab.page.keyboard.press("a")
    expect(tab.main.locator("h5")).to_have_text("1 of 1 decided")
    mended = download(tab.settle(), "Corrected file", tmp_path)
    assert mended.read_text() == panel.csv_of(panel.next_month())
    tab.go_to("Data").main.get_by_role("button", name="Back to shops.csv").click()
    expect(tab.main.locator("h5")).to_contain_text("shops.csv has 193 rows")
    expect(tab.settle().go_to("Review").main.locator("h5")).to_have_text("4 of 4 decided")


def test_the_uploader_states_and_keeps_the_servers_limit(visit):
    with Server(options=["--server.maxUploadSize=1"]) as small:
        tab = visit("data", on=small)
        expect(tab.main).to_contain_text("1MB per file")
        large = {"name": "large.csv", "mimeType": "text/csv", "buffer": b"1,2\n" * 300_000}
        tab.main.locator("input[type=file]").set_input_files(large)
        expect(tab.main).to_contain_text("1.0MB or smaller")


def test_on_a_phone_a_suspect_and_its_buttons_fit_the_screen(visit):
    tab = visit("review?data=Auto&fix=1:weight:29300", viewport={"width": 390, "height": 844})
    expect(tab.main.get_by_role("button", name="Exclude 1 row")).to_be_in_viewport(ratio=1)
    expect(tab.main.get_by_role("region", name="The suspect against")).to_contain_text("This row")
    assert tab.main.evaluate("main => main.scrollWidth <= main.clientWidth")
