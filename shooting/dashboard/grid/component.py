"""The grid on a page, and what the visitor does in it."""

import json
from collections.abc import Callable
from functools import cache
from pathlib import Path

import streamlit as st

from shooting.dashboard.components import WEB
from shooting.dashboard.grid.content import Grid, Place

OPEN, TYPE, UNDO = "open", "type", "undo"

Act = Callable[[str, int, str, str], None]
"""Takes OPEN, TYPE or UNDO; the row and the column; and what was typed, if anything."""


def show(
    grid: Grid,
    alt: str,
    lines: int | None,
    act: Act | None = None,
    then: Callable[[], None] = lambda: None,
    editable: bool = False,
    focus: Place | None = None,
    shortcuts: str = "",
) -> None:
    """`lines` rows are in view, or as many as the window holds. A new `focus` is scrolled to.

    Scrolling far reruns the fragment that this is in. `then` follows the visitor's acts.
    The letters in `shortcuts` are left to the page, and begin no edit.
    """
    key, handled = f"drawn {alt}", f"_handled {alt}"

    def acted() -> None:
        # The browser repeats its acts until it hears of them, as Streamlit may drop a trigger.
        for number, *what in st.session_state[key].get("acts") or ():
            if act is not None and number > st.session_state.get(handled, 0):
                st.session_state[handled] = number
                act(*what)
        then()

    wanted = st.session_state.get(key, {}).get("window")
    content = grid.window(*wanted["start"]) if wanted else grid.window()
    content |= {"kind": "grid", "alt": alt, "lines": lines, "editable": editable}
    content |= {"handled": st.session_state.get(handled, 0), "shortcuts": shortcuts}
    if focus is not None and focus[0] in grid.rows and focus[1] in grid.columns:
        content["focus"] = [int(grid.rows.get_loc(focus[0])), grid.columns.index(focus[1]), *focus]
    mount = st.components.v2.component("grid", js=_script(), isolate_styles=False)
    mount(key=key, data=json.dumps(content), on_acts_change=acted, on_window_change=lambda: None)


@cache
def _script() -> str:
    paths = [WEB / "dom.js", *sorted(Path(__file__).parent.glob("*.js"))]
    lines = (line for path in paths for line in path.read_text(encoding="utf-8").splitlines())
    return "\n".join(line for line in lines if not line.startswith("import "))
