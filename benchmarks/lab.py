"""The Teaching lab's speed beside the bare app's rerun: `python -m benchmarks.lab`."""

import time
from functools import partial

from playwright.sync_api import Browser

from benchmarks.stopwatch import REPEATS, STOPWATCH, bare, compare, report
from tests.browser.driver import Server, Tab, launch_chromium
from tests.browser.lab_driver import Lab, lessons_and_limits


def lab(browser: Browser) -> None:
    rerun = bare(browser).rerun
    with Server() as server:
        tab = Tab(browser, server).open("lab")
        stage = Lab(tab)
        tab.page.evaluate(STOPWATCH)
        drags = [partial(drag, stage, right) for right in (90, -90)]
        compare(tab, "Playground: from letting go to the new lines", drags * REPEATS, rerun)
        for name in lessons_and_limits()[1:]:
            open_lesson(stage, name)
            if (choices := stage.stage.locator(".choices button")).count():
                choices.first.click()
            if (sliders := stage.stage.get_by_role("slider")).count():
                keys = [partial(sliders.first.press, key) for key in ("ArrowRight", "ArrowLeft")]
                compare(tab, f"{name}: the main slider", keys * 3, rerun)
            if (step := stage.stage.get_by_role("button", name="Next column")).count():
                compare(tab, f"{name}: Next column", [step.click] * 2 * REPEATS, rerun)
        tab.close()


def drag(stage: Lab, right: int) -> None:
    stage.drag("Rent (€) against Area", 13, right, 0)
    stage.let_go()


def open_lesson(stage: Lab, name: str) -> None:
    """Frames computed ahead cost time when a lesson is first opened, so that is reported too."""
    start = time.perf_counter()
    stage.wait_for_frame(stage.click_on(name))
    shown = time.perf_counter() - start
    stage.settle()
    report(
        f"{name}: first frame, all frames", f"{shown:.1f} s, {time.perf_counter() - start:.1f} s"
    )


if __name__ == "__main__":
    with launch_chromium() as chromium:
        lab(chromium)
