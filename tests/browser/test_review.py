"""The whole job: from an upload with errors to a corrected file, through a reload and a project."""

import re

from playwright.sync_api import expect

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
    title = tab.main.locator(".st-key-review_title").inner_text()
    return int(re.search(r"Row (\d+)", title)[1]), re.search("“(.)”", title)[1]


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


def test_the_uploader_states_and_keeps_the_servers_limit(visit):
    with Server(options=["--server.maxUploadSize=1"]) as small:
        tab = visit("data", on=small)
        expect(tab.main).to_contain_text("1MB per file")
        large = {"name": "large.csv", "mimeType": "text/csv", "buffer": b"1,2\n" * 300_000}
        tab.main.locator("input[type=file]").set_input_files(large)
        expect(tab.main).to_contain_text("1.0MB or smaller")


def test_on_a_phone_a_suspect_and_its_buttons_fit_the_screen(visit):
    tab = visit("review?data=Auto&fix=1:weight:29300", viewport={"width": 390, "height": 844})
    expect(tab.main.get_by_role("button", name="Exclude row")).to_be_in_viewport(ratio=1)
    expect(tab.main.get_by_role("region", name="The suspect against")).to_contain_text("This row")
    assert tab.main.evaluate("main => main.scrollWidth <= main.clientWidth")
