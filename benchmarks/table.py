"""Scrolling the Review page's table at 100,000 × 30: `python -m benchmarks.browser table`."""

import numpy as np
from playwright.sync_api import Browser

from benchmarks.stopwatch import report
from shooting.studies.contamination import contaminate
from shooting.studies.samples import Design
from tests.browser.driver import Server, Tab

# Each frame's milliseconds, and whether its last row was still on its way.
_SCROLL = """async (grid, [pixels, count]) => {
    const frames = [];
    for (let before = performance.now(); frames.length < count; before = performance.now()) {
        grid.scrollTop += pixels;
        await new Promise(requestAnimationFrame);
        const last = [...grid.querySelectorAll('[role=rowheader]')].at(-1);
        frames.push([performance.now() - before, !last.textContent]);
    }
    return frames;
}"""
_JUMP = """async (grid, share) => {
    const first = () => grid.querySelector('[role=rowheader]').textContent;
    const start = performance.now(), before = first();
    grid.scrollTop = share * grid.scrollHeight;
    while ([before, ''].includes(first())) await new Promise(requestAnimationFrame);
    return performance.now() - start;
}"""


def table(browser: Browser) -> None:
    sample = contaminate(Design(n=100_000, p=29, correlation=0.5).draw(0), "dense", 0.001, 0)
    text = sample.X.assign(y=sample.y).to_csv(index=False, float_format="%.3f")
    with Server() as server:
        tab = Tab(browser, server, viewport={"width": 1440, "height": 900})
        tab.open("data").upload("large.csv", text).go_to("Review")
        tab.main.get_by_role("radio", name="Table").click()
        grid = tab.table("Your table").get_by_role("grid")
        grid.wait_for()
        for pixels in 30, 150:
            tab.settle()
            times, blank = np.array(grid.evaluate(_SCROLL, [pixels, 300]), float).T
            usual, slow = np.percentile(times, [50, 95])
            measured = f"{usual:.0f} ms, 95% under {slow:.0f} ms, {blank.mean():.0%} lack rows"
            report(f"100,000 × 30: a frame that scrolls {pixels} px", measured)
        jumps = [grid.evaluate(_JUMP, share) for share in (0.5, 0.2, 0.9, 0.7, 1)]
        report("100,000 × 30: a jump to distant rows", f"{np.median(jumps):.0f} ms")
        tab.close()
