"""Figures and tables that the scripts in web/ draw from plain data.

They appear several times as fast as Plotly's and Streamlit's own, and can rearrange themselves
on a narrow screen.
"""

import json
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

WEB = Path(__file__).with_name("web")
_SHARED = ("dom.js", "legend.js", "map.js", "picture.js", "slopes.js")


def draw(
    content: dict[str, Any], key: str, alt: str, on_click: Callable[..., None] | None = None
) -> None:
    """`content["kind"]` names the script. `on_click` is called with a row and a column or None."""
    key = f"drawn {key}"

    def clicked() -> None:
        if on_click and (cell := st.session_state[key].get("cell")):
            on_click(*cell)

    # Registered on every run: the registry belongs to the server, which tests start anew.
    mount = st.components.v2.component("drawing", js=script(WEB), isolate_styles=False)
    data = content | {"alt": alt, "clickable": on_click is not None}
    # Streamlit would silently send the `repr` of data that hold a NumPy integer.
    text = json.dumps(data, allow_nan=False, default=lambda value: value.item())
    mount(key=key, data=text, on_cell_change=clicked)


@cache
def script(folder: Path) -> str:
    """A component's script is one text, so the modules are joined and their imports dropped."""
    paths = sorted({*(WEB / name for name in _SHARED), *folder.glob("*.js")})
    modules = "\n".join(path.read_text(encoding="utf-8") for path in paths)
    return re.sub(r"^import .*\n", "", modules, flags=re.MULTILINE)


@cache
def styles() -> str:
    """For the shell to add once: styles that come and go make the browser lay out all again."""
    return "\n".join(path.read_text(encoding="utf-8") for path in sorted(WEB.glob("*.css")))
