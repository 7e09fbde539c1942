"""Read the grids of a page and act in them, without a browser."""

import json

from streamlit.components.v2.bidi_component.main import _make_trigger_id

from tests.dashboard.test_pages import drawn

TABLE, QUESTION = "Your table", "The cells in question"


def grid(app, alt):
    (content,) = (content for content in drawn(app, "grid") if content["alt"] == alt)
    return content


def marked(app, alt, look):
    """The cells with this look, by row and column."""
    content = grid(app, alt)
    names = [column["name"] for column in content["columns"]][content["left"] :]
    return {
        (row, name): cell
        for name, cells in zip(names, content["cells"], strict=False)
        for row, cell in zip(content["rows"], cells, strict=True)
        if isinstance(cell, dict) and cell.get("look") == look
    }


def act(app, alt, verb, row, column, typed=""):
    """Send what grid.js would."""
    (part,) = (part for part in app.get("bidi_component") if part.proto.id.endswith(alt))
    acts = [[grid(app, alt)["handled"] + 1, verb, row, column, typed]]
    states = app._tree.get_widget_states()
    trigger = states.widgets.add(id=_make_trigger_id(part.proto.id, "events"))
    trigger.json_trigger_value = json.dumps([{"event": "acts", "value": acts}])
    assert not app._run(states).exception
    return app


def press(app, label):
    next(button for button in app.button if button.label.startswith(label)).click().run()
    assert not app.exception
    return app
