"""The Teaching lab's lessons, links and screens in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server, collisions
from tests.browser.lab_driver import Lab, lessons_and_limits

SPILL = "main => [main.scrollWidth - main.clientWidth, main.scrollHeight - main.clientHeight]"


def test_breakdown_asks_who_goes_next_and_its_slider_needs_no_server(visit):
    lab = Lab(visit("lab?lesson=Breakdown"))
    expect(lab.question).to_have_text("Who breaks down first?")
    expect(lab.press("MM").status).to_contain_text("✗ You said “MM”. At ε = 1%")
    expect(lab.status).to_contain_text("LS has broken down")

    lab.page.evaluate("() => { WebSocket.prototype.send = () => { window.asked = true } }")
    for _ in range(4):
        lab.slider("Errors, ε").press("ArrowRight")
    expect(lab.status).to_contain_text("LS, S and MM have broken down; Shooting S")
    expect(lab.page).to_have_url(re.compile(r"lab_epsilon=7\.5"))
    assert not lab.page.evaluate("window.asked")
    expect(Lab(visit(lab.link)).status).to_have_text(lab.status.inner_text())


def test_each_lesson_has_its_own_settings_and_keeps_them(visit):
    lab = Lab(visit("lab?lesson=Breakdown&lab_epsilon=30&lab_p=4"))
    lab.slider("Errors, ε").press("ArrowLeft")
    lab.tab.sidebar.get_by_role("button", name="Cell mixture").click()
    expect(lab.stage).not_to_contain_text("Cell mixture")
    expect(lab.settle().page).to_have_url(re.compile("lab_epsilon=20"))

    lab.choose("Step by step")
    expect(lab.page).not_to_have_url(re.compile("lab_"))
    expect(lab.status).not_to_contain_text("Sweep 1")
    expect(lab.press("Show the answer").status).to_contain_text("4 cells, 4 of them really wrong")
    expect(lab.stage).to_contain_text("4 hits, 0 misses")

    lab.choose("Breakdown").tab.go_to("Simulation").go_to("Teaching lab")
    expect(lab.status).to_contain_text("At ε = 20%")
    expect(lab.page).to_have_url(re.compile("lab_p=4"))


def test_links_of_the_release_open_what_they_did(visit):
    lab = Lab(visit("lab?lesson=Step+by+step&lab_p=4&lab_step=3&step_errors=Mild"))
    expect(lab.status).to_contain_text("Sweep 1, column x3")
    expect(lab.status).to_contain_text("(truth: 0.5)")
    expect(lab.press("Next column").status).to_contain_text("Sweep 1, column x4")
    expect(lab.press("Next sweep").status).to_contain_text("Sweep 2, column x4")
    expect(lab.page).to_have_url(re.compile("lab_step=8"))

    lab.tab.open("lab?lesson=Step+by+step&lab_p=3&lab_step=9999&methods=LS")
    expect(lab.question).to_contain_text("Which cells of x1")
    lab.tab.open("lab?lesson=Scale+collapse&lab_p=3&lab_epsilon=10&methods=LS")
    expect(lab.question).to_have_text("At ε = 10%, where does the scale of shooting S end?")
    expect(lab.page).to_have_url(re.compile(r"lab_limit=Scale\+collapse"))
    expect(lab.page).to_have_url(re.compile("lesson=Limits"))
    responses = "lab_epsilon=5&lab_p=3&lab_errors=Wrong+responses&methods=LS"
    lab.tab.open(f"lab?lesson=Breakdown&{responses}")
    expect(lab.status).to_contain_text("5.0% of the rows have an error: LS has broken down")


def test_an_old_link_without_a_lesson_opens_the_releases_first_even_on_a_fresh_server(visit):
    with Server() as fresh:
        # That lesson cannot use this kind of error, and falls back on its own.
        lab = Lab(visit("lab?lab_p=3&lab_errors=Wrong+responses&methods=LS", on=fresh))
        expect(lab.press("A few").status).to_contain_text("The same 15 wrong cells")
        expect(lab.page).to_have_url(re.compile(r"lesson=Cells\+or\+rows"))
        lab.tab.sidebar.get_by_role("button", name="MM", exact=True).click()
        expect(lab.stage.locator('[data-name="MM"]')).to_have_count(2)
        lab.choose("Playground")
        expect(lab.page).not_to_have_url(re.compile("lab_|Cells"))


def test_the_sidebar_names_a_table_only_while_the_lesson_uses_it(visit):
    lab = Lab(visit("lab?data=Auto&lesson=Cells+or+rows&methods=LS"))
    choice = lab.tab.sidebar.get_by_text("Auto", exact=True)
    expect(choice).to_be_hidden()
    expect(lab.tab.sidebar).to_contain_text("Simulated: 100 rows of 15")
    expect(lab.press("Half").status).to_contain_text("✓ You said “Half”. The same 75 wrong cells")
    lab.stage.get_by_text("More settings").click()
    lab.stage.get_by_role("combobox", name="Data").select_option("The sidebar's table")
    # 5% of Auto's 74 rows is 4 rows of 8 cells.
    expect(lab.status).to_contain_text("The same 32 wrong cells")
    expect(choice).to_be_visible()
    expect(lab.page).to_have_url(re.compile("lab_loaded=true"))


@pytest.mark.parametrize(("width", "height", "scheme"), [(1280, 720, "light"), (390, 844, "dark")])
def test_no_text_collides_and_each_lesson_fits_a_projector(visit, width, height, scheme):
    lab = Lab(visit("lab", viewport={"width": width, "height": height}, color_scheme=scheme))
    if width < height:
        lab.hide_sidebar()
    onward = lab.stage.locator(".choices button, .controls button:enabled:not(.quiet)").first
    for lesson in lessons_and_limits():
        lab.choose(lesson)
        expect(lab.page).to_have_url(re.compile(f"={lesson.replace(' ', '.')}(&|$)"))
        assert lab.question.inner_text().endswith("?")
        expect(lab.stage.locator(".finding")).to_have_count(0)
        for told in (False, True):
            if told:
                onward.click()
                expect(lab.stage.locator(".finding")).to_be_visible()
            assert collisions(lab.stage, ".sheet, .panels") == [], lesson
            across, down = lab.tab.main.evaluate(SPILL)
            assert across == 0 and (down == 0 or width < height), lesson
