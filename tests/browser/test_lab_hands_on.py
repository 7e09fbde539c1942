"""Dragging, typing and picking in the Teaching lab."""

import re

import numpy as np
import pytest
from playwright.sync_api import expect

from shooting.data.bundled import bundled_table
from shooting.teaching.playground import FLATS
from tests.browser.lab_driver import Lab
from tests.planted import true_table

AREA = "Rent (€) against Area"


def rise(lab, method):
    """By how many pixels a method's line climbs across the plot of area."""
    path = lab.plot(AREA).locator(f'[data-name="{method}"]').get_attribute("d")
    _, start, _, end = map(float, re.findall(r"-?[\d.]+", path))
    return start - end


def slope_of_ls(table):
    design = np.column_stack([np.ones(len(table)), table.iloc[:, :-1]])
    return np.linalg.lstsq(design, table["Rent"])[0][1]


def boxes(lab, row, method):
    cells = lab.stage.locator(f'tr[data-row="{row - 1}"] [data-method="{method}"] i').all()
    return [cell.get_attribute("title").split(": ")[1] for cell in cells]


def test_dragging_a_point_tilts_ls_and_costs_mm_the_row_and_cellwise_methods_the_cell(visit):
    lab = Lab(visit("lab"))
    before = {method: rise(lab, method) for method in ("LS", "MM")}
    lab.drag(AREA, 13, right=120, up=6)
    # The table follows the point before it is let go, and only in one cell.
    area = float(lab.cell("Area of Flat 13").input_value())
    assert area > 200
    expect(lab.cell("Rent of Flat 13")).to_have_value("425")
    lab.let_go()

    spoiled = FLATS.copy()
    spoiled.loc["Flat 13", "Area"] = area
    tilt = slope_of_ls(spoiled) / slope_of_ls(FLATS)
    assert rise(lab, "LS") / before["LS"] == pytest.approx(tilt, abs=0.005) and tilt < 0.5
    assert rise(lab, "MM") == pytest.approx(before["MM"], rel=0.05)
    assert boxes(lab, 13, "MM") == ["hit"] + ["right, lost with its row"] * 6
    for method in ("Shooting S", "Cell mixture"):
        assert boxes(lab, 13, method) == ["hit"] + ["right, kept"] * 6

    lab.drag(AREA, 12, right=3, up=60)
    lab.let_go()
    assert float(lab.cell("Rent of Flat 12").input_value()) > 1600
    expect(lab.cell("Area of Flat 12")).to_have_value("99")
    expect(Lab(visit(lab.link)).status).to_contain_text("2 wrong cells in 2 of the 25 rows")


def test_a_finger_drags_too(visit):
    lab = Lab(visit("lab", viewport={"width": 390, "height": 844}, has_touch=True))
    lab.hide_sidebar()
    x, y = lab.centre_of(AREA, 13)
    screen = lab.page.context.new_cdp_session(lab.page)
    for kind, ups in [("Start", [0]), ("Move", [30]), ("Move", [90]), ("End", [])]:
        points = [{"x": x, "y": y - up} for up in ups]
        screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
    expect(lab.status).to_contain_text("1 wrong cell")
    assert float(lab.cell("Rent of Flat 13").input_value()) > 1200


def test_typing_moves_the_point_and_only_numbers_are_taken(visit):
    lab = Lab(visit("lab"))
    start, flat = lab.centre_of(AREA, 6), rise(lab, "LS")
    lab.type_in("Area of Flat 6", "960")
    expect(lab.status).to_contain_text("LS is slipping; MM, Shooting S and Cell mixture hold")
    assert lab.centre_of(AREA, 6)[0] > start[0] + 80
    assert rise(lab, "LS") < flat / 2

    lab.type_in("Area of Flat 6", "<b>1,5")
    expect(lab.status).to_contain_text("“<b>1,5” is not a number")
    expect(lab.cell("Area of Flat 6")).to_have_value("960")
    lab.cell("Area of Flat 6").fill("")
    lab.page.keyboard.press("Tab")
    expect(lab.cell("Area of Flat 6")).to_have_value("96")
    assert rise(lab.settle(), "LS") == flat

    expect(lab.press("One wrong cell in most rows").status).to_contain_text("13 of the 25 rows")
    expect(lab.status).to_contain_text("MM have broken down; Shooting S and Cell mixture hold")
    expect(lab.plot("Rent (€) against Balcony")).to_be_visible()
    expect(lab.press("Three more").status).to_contain_text("16 wrong cells in 16 of the 25 rows")
    expect(lab.press("A few wrong rows").status).to_contain_text("21 wrong cells in 3 of")
    expect(lab.press("Start again").stage.locator("td.wrong")).to_have_count(0)


def test_a_height_that_fits_its_row_is_found_by_its_series(visit):
    lab = Lab(visit("lab?lesson=Row+or+series"))
    expect(lab.plot("Height (cm) against Age")).to_have_count(0)
    expect(lab.press("C").status).to_contain_text("✓ You said “C”")
    expect(lab.plot("Height (cm) against Age")).to_be_visible()
    by_rows = lab.stage.locator('[data-name="Screening, rows alone"]')
    expect(by_rows).to_contain_text("✗")
    lab.slider("Size of the error").press("End")
    expect(by_rows).to_contain_text("✓ marks Height of C")


def test_a_student_picks_cells_and_a_link_gives_the_puzzle_without_the_answers(visit):
    lab = Lab(visit("lab?lesson=Find+the+errors&data=Auto")).press("Another puzzle")
    real = bundled_table("auto").frame.set_index("make")
    cells = lab.stage.locator("td button")
    names = cells.evaluate_all("all => all.map(cell => cell.ariaLabel)")
    shown = [re.fullmatch(r"(\w+) of (.+): (.+)", name).groups() for name in names]
    wrong = [float(text.replace(",", "")) != real.at[row, column] for column, row, text in shown]
    assert sum(wrong) == 5
    for place in [*np.flatnonzero(wrong)[:3], wrong.index(False)]:
        cells.nth(place).click()
    lab.press("Show the truth")
    expect(lab.status).to_contain_text("you found 3 and blamed 1 right cell")
    expect(lab.stage.locator("td.wrong")).to_have_count(5)

    other = Lab(visit(lab.link))
    assert other.stage.locator("td button").all_inner_texts() == cells.all_inner_texts()
    expect(other.stage.locator('td.wrong, [aria-pressed="true"]')).to_have_count(0)
    lab.tab.sidebar.get_by_text("Boston").click()
    expect(lab.question).to_contain_text("Boston")
    expect(lab.stage.locator('td.wrong, [aria-pressed="true"]')).to_have_count(0)


def test_names_in_an_upload_stay_text(visit):
    table = true_table().rename(columns={"a": "<img src=x>", "b": "<u>b</u>"})
    table.insert(0, "name", [f"<s>{row}</s>" for row in range(len(table))])
    tab = visit("data").upload("<mine>.csv", table.to_csv(index=False)).go_to("Teaching lab")
    lab = Lab(tab).choose("Find the errors").press("Show the truth")
    expect(lab.page).to_have_url(re.compile(r"puzzle_number=\d"))
    expect(lab.stage).to_contain_text("<img src=x>")
    expect(lab.stage).to_contain_text("<s>")
    expect(lab.stage.locator("img, u, s, mine")).to_have_count(0)
