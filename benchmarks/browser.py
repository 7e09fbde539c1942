"""The dashboard's speed in a real browser: `python -m benchmarks.browser [PART ...]`.

Parts: bare, first, launch, visits, pages, views, refits, review, table, lab, upload, class. Each
starts a server on loopback and drives Chromium.
"""

import argparse
import tempfile
import time
from functools import partial
from typing import Any

import numpy as np
import psutil
from playwright.sync_api import Browser, expect

from benchmarks.lab import lab
from benchmarks.stopwatch import (
    BARE_APP,
    REPEATS,
    STOPWATCH,
    bare,
    compare,
    report,
    time_actions,
    timed,
    wait_for,
)
from benchmarks.table import table
from shooting.studies.contamination import contaminate
from shooting.studies.samples import Design
from tests.browser.driver import PATIENCE_MS, Server, Tab, launch_chromium

VISITORS = 20
ROUNDS = 5
# A visitor looks at a page for at least this long before the first visit to the next.
READING_MS = 1000
PAGES = ["Cell map", "Coefficients", "Observation", "Review", "Data", "Simulation", "Overview"]


def time_maps(tab: Tab, start: float, when: str) -> None:
    """In a long wait, a map of the quicker methods comes before that of all."""
    any_map = tab.chart("Early cell map").or_(tab.chart("Cell map"))
    for what, chart in [("first heatmap", any_map), ("map of all methods", tab.chart("Cell map"))]:
        wait_for(tab, chart.locator(".squares"))
        report(f"{when}: {what}", f"{time.perf_counter() - start:.1f} s")


def first_launch(browser: Browser) -> None:
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as empty, Server(NUMBA_CACHE_DIR=empty) as server:
        tab = Tab(browser, server)
        tab.page.goto(server.url, wait_until="commit")
        wait_for(tab, tab.main.get_by_text("kernels compile"))
        report("Very first launch: compile message", f"{time.perf_counter() - start:.1f} s")
        time_maps(tab, start, "Very first launch")
        tab.close()


def launch(browser: Browser) -> None:
    """From the server's start to the first heatmap, in turns with the bare app."""

    def seconds(server: Server, heatmap: str) -> float:
        start = time.perf_counter()
        with server:
            tab = Tab(browser, server)
            tab.page.goto(server.url, wait_until="commit")
            wait_for(tab, tab.main.locator(heatmap))
            taken = time.perf_counter() - start
            tab.close()
        return taken

    apps = (Server(), ".squares"), (Server(BARE_APP), ".heatmaplayer image")
    seconds(*apps[0])  # Compiles the kernels if need be.
    own, peer = np.median([[seconds(*app) for app in apps] for _ in range(REPEATS)], axis=0)
    report("Bare Streamlit app: launch", f"{peer:.1f} s")
    report("Later launch: first heatmap", f"{own:.1f} s, {own / peer:.2f}×")


def visits(browser: Browser) -> None:
    """The first visit to each page, on new servers in turns with the bare app."""
    titles, ratios = [*PAGES[:-1], "Teaching lab"], []
    for _ in range(REPEATS):
        switch = bare(browser).switch
        with Server() as server:
            tab, seconds = Tab(browser, server).open("?data=Boston"), []
            tab.page.evaluate(STOPWATCH)
            for title in titles:
                tab.page.wait_for_timeout(READING_MS)
                seconds.append(timed(tab, partial(tab.go_to, title)))
            ratios.append(np.array(seconds) / switch)
            tab.close()
    for title, ratio in zip(titles, np.median(ratios, axis=0), strict=True):
        report(f"Boston, first visit to {title}", f"{ratio:.2f}× the bare app")


def pages(browser: Browser) -> None:
    switch = bare(browser).switch
    with Server() as server:
        tab = Tab(browser, server).open("?data=Boston")
        tab.page.evaluate(STOPWATCH)
        for title in PAGES:
            tab.go_to(title)
        for title in PAGES:
            other = "Overview" if title == "Cell map" else "Cell map"
            switches = [partial(switch_from, tab, other, title)] * REPEATS
            compare(tab, f"Boston, switch to {title}", switches, switch)
        tab.close()


def views(browser: Browser) -> None:
    rerun = bare(browser).rerun
    with Server() as server:
        tab = Tab(browser, server).open("?data=Boston")
        tab.page.evaluate(STOPWATCH)
        tab.go_to("Cell map")
        for what, names in [
            ("sort", ["File order", "Worst first"]),
            ("weights", ["ω", "w"]),
            ("rows", ["All", "20"]),
        ]:
            clicks = [tab.main.get_by_role("radio", name=name, exact=True).click for name in names]
            compare(tab, f"Boston, change the map's {what}", clicks * REPEATS, rerun)

        tab.go_to("Observation")
        step = tab.main.get_by_role("button", name="Next flagged").click
        compare(tab, "Boston, next flagged row", [step] * 2 * REPEATS, rerun)
        tab.close()


def refits(browser: Browser) -> None:
    with Server() as server:
        tab = Tab(browser, server).open("?data=Boston")
        tab.page.evaluate(STOPWATCH)
        plant = tab.main.locator(".st-key-_plant button").click
        time_actions(tab, "Boston, plant errors and refit", [plant] * REPEATS)

        tab.go_to("Coefficients")
        for other, name in [("Slopes", "Residuals"), ("Residuals", "Slopes")]:
            switch = partial(choose_after, tab, other, name)
            time_actions(tab, f"Boston, show the {name.lower()}", [switch] * REPEATS)

        tab.go_to("Cell map")
        tab.sidebar.get_by_text("Tuning").click()
        seed = tab.sidebar.get_by_role("spinbutton", name="Seed")
        seeds = [partial(enter, seed, number + 1) for number in range(REPEATS)]
        time_actions(tab, "Boston, refit every method with a new seed", seeds)

        tab.open("observation?data=Boston&row=100&column=age").page.evaluate(STOPWATCH)
        value = tab.main.get_by_label("Corrected value")
        corrections = [partial(enter, value, number + 12) for number in range(REPEATS)]
        time_actions(tab, "Boston, correct a cell and refit", corrections)

        tab.close()


def switch_from(tab: Tab, start: str, end: str) -> None:
    if tab.page.title() != start:
        tab.go_to(start)
    tab.go_to(end)


def choose_after(tab: Tab, first: str, second: str) -> None:
    for name in (first, second):
        tab.settle().main.get_by_role("radio", name=name, exact=True).click()


def enter(field: Any, value: int) -> None:
    field.fill(str(value))
    field.press("Enter")


def review(browser: Browser) -> None:
    rerun = bare(browser).rerun
    with Server() as server:
        for rows, share in (300, 0.02), (50_000, 0.005):
            sample = contaminate(Design(n=rows, p=8, correlation=0.5).draw(0), "dense", share, 0)
            text = sample.X.assign(y=sample.y).to_csv(index=False, float_format="%.4f")
            tab = Tab(browser, server).open("data").upload("table.csv", text)
            start = time.perf_counter()
            tab.go_to("Review").page.evaluate(STOPWATCH)
            report(f"{rows:,} rows: first question", f"{time.perf_counter() - start:.1f} s")
            # Like suspects are one question, so the queue is short and its answers are large.
            asked = int(tab.main.locator("h5").inner_text().split()[2])
            keys = [partial(tab.page.keyboard.press, key) for key in ("km" * REPEATS)[: asked - 1]]
            seconds = time_actions(tab, f"{rows:,} rows: decide, to the next question", keys)
            expect(tab.main.locator("h5")).to_contain_text(f"{len(keys)} of ")
            report(f"{rows:,} rows: in reruns of the bare app", f"{seconds / rerun:.2f}")
            tab.close()


def upload(browser: Browser) -> None:
    sample = contaminate(Design(n=100_000, p=15, correlation=0.5).draw(0), "dense", 0.02, 0)
    text = sample.X.assign(y=sample.y).to_csv(index=False, float_format="%.5f")
    with Server() as server:
        tab, sent = Tab(browser, server), []
        tab.page.on("websocket", lambda ws: ws.on("framereceived", lambda m: sent.append(len(m))))
        tab.open().go_to("Data")
        sent.clear()
        start = time.perf_counter()
        tab.upload("large.csv", text)
        tab.link("Overview").click()
        wait_for(tab, tab.main.get_by_text("Fitting"))
        report("100,000 × 15: upload to progress bar", f"{time.perf_counter() - start:.1f} s")
        time_maps(tab, start, "100,000 × 15")
        tab.settle()
        report("100,000 × 15: sent to the browser", f"{sum(sent) / 1e6:.2f} MB")
        tab.page.evaluate(STOPWATCH)
        for title in ["Coefficients", "Observation", "Cell map"]:
            time_actions(tab, f"100,000 × 15: first visit to {title}", [partial(tab.go_to, title)])
        every_row = tab.main.get_by_role("radio", name="All").click
        time_actions(tab, "100,000 × 15: map of all rows", [every_row])
        report("100,000 × 15: sent after all pages", f"{sum(sent) / 1e6:.2f} MB")
        report("100,000 × 15: the server's memory", f"{megabytes(server):,.0f} MB")
        tab.close()


def megabytes(server: Server) -> float:
    return psutil.Process(server.process.pid).memory_info().rss / 1e6


def own_table(visitor: int, turn: int) -> str:
    """A table with one gross error, in a row and column that tell whose table it is."""
    sample = Design(n=200, p=5, correlation=0.5).draw(visitor + VISITORS * turn)
    table = sample.X.assign(y=sample.y)
    table.iloc[visitor, visitor % 5] = 1000 + visitor
    table.insert(0, "name", [f"visitor {visitor} turn {turn} row {i}" for i in np.arange(200)])
    return table.to_csv(index=False)


def classroom(browser: Browser) -> None:
    """In each round all visitors upload a new table, then all ask for their fits at once."""
    with Server() as server:
        tabs = [Tab(browser, server) for _ in range(VISITORS)]
        for tab in tabs:
            tab.page.goto(server.url + "data", wait_until="commit")
        for turn in range(ROUNDS):
            for visitor, tab in enumerate(tabs):
                tab.settle().upload(f"table {visitor}.{turn}.csv", own_table(visitor, turn))
            for tab in tabs:
                tab.link("Overview").dispatch_event("click")
            errors = 0
            for visitor, tab in enumerate(tabs):
                finding = tab.main.get_by_text("The whole table of")
                expect(finding).to_contain_text("first: it is", timeout=PATIENCE_MS)
                own = f"visitor {visitor} turn {turn} row {visitor} first: it is {1000 + visitor}"
                errors += own not in finding.inner_text() or bool(tab.settle().problems())
            errors += server.log().count("Traceback")
            measured = f"{errors} errors, {megabytes(server):.0f} MB"
            report(f"{VISITORS} visitors, upload {turn + 1}", measured)
            for tab in tabs:
                tab.link("Data").dispatch_event("click")
            for tab in tabs:
                tab.main.locator("input[type=file]").first.wait_for(state="attached")
        for tab in tabs:
            tab.close()


PARTS = {
    "bare": bare,
    "first": first_launch,
    "launch": launch,
    "visits": visits,
    "pages": pages,
    "views": views,
    "refits": refits,
    "review": review,
    "table": table,
    "lab": lab,
    "upload": upload,
    "class": classroom,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART")
    parts = parser.parse_args().parts or list(PARTS)
    if unknown := set(parts) - set(PARTS):
        parser.error(f"unknown part {unknown.pop()}; choose from {', '.join(PARTS)}")
    with launch_chromium() as chromium:
        for part in parts:
            PARTS[part](chromium)
