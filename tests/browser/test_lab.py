"""The Teaching lab in a real browser."""

import re

import pytest
from playwright.sync_api import expect

from tests.browser.driver import Server


def finding(tab):
    return tab.main.get_by_role("heading", level=5)


def test_moving_epsilon_breaks_the_rowwise_methods_and_the_url_keeps_the_view(visit):
    tab = visit("lab?lesson=Breakdown&lab_epsilon=0")
    expect(finding(tab)).to_have_text(re.compile("With no errors added"))
    slider = tab.main.get_by_role("slider", name="Errors, ε")
    for _ in range(5):
        slider.press("ArrowRight")
    expect(finding(tab)).to_contain_text("At ε = 7.5%")
    expect(finding(tab)).to_contain_text("LS, S and MM have broken down; Shooting S")
    expect(tab.chart("Map of the true errors")).to_contain_text(re.compile(r"Shooting S: \d+ hits"))
    expect(tab.page).to_have_url(re.compile(r"lab_epsilon=7\.5"))

    sentence = finding(tab).inner_text()
    tab.settle().go_to("Simulation").go_to("Teaching lab")
    expect(finding(tab)).to_have_text(sentence)
    expect(finding(visit("lab?" + tab.page.url.partition("?")[2]))).to_have_text(sentence)


@pytest.mark.slow
def test_a_link_to_a_step_opens_on_a_fresh_server_and_steps_on(visit):
    with Server() as fresh:
        tab = visit("lab?lesson=Step+by+step&lab_p=4&lab_step=3&step_errors=Mild", on=fresh)
        expect(finding(tab)).to_contain_text("Sweep 1, column x3")
        expect(finding(tab)).to_contain_text("(truth: 0.5)")
        tab.main.get_by_role("button", name="Next column").click()
        expect(finding(tab)).to_contain_text("Sweep 1, column x4")
        tab.settle().main.get_by_role("button", name="Next sweep").click()
        expect(finding(tab)).to_contain_text("Sweep 2, column x4")
        expect(tab.page).to_have_url(re.compile("lab_step=8"))
        tab.settle()


@pytest.mark.slow
def test_choices_that_a_lesson_cannot_use_fall_back(visit):
    tab = visit("lab?lesson=Step+by+step&lab_p=3&lab_step=9999&methods=LS")
    expect(finding(tab)).to_contain_text("Sweep 1, column x1")
    tab.open("lab?lesson=Breakdown&lab_p=3&lab_errors=Wrong+responses&methods=LS")
    expect(finding(tab)).to_contain_text("5.0% of the rows have an error: LS has broken down")
    tab.main.get_by_text("Cells or rows").click()
    expect(finding(tab)).to_contain_text("The same 15 wrong cells")


def test_the_errors_can_go_into_the_loaded_data(visit):
    tab = visit("lab?data=Auto")
    expect(finding(tab)).to_contain_text("The same 75 wrong cells")
    tab.main.get_by_text("Loaded data").click()
    # 5% of Auto's 74 rows is 4 rows of 8 cells.
    expect(finding(tab)).to_contain_text("The same 32 wrong cells")
    expect(tab.chart("Map of the true errors")).to_contain_text("headroom")
