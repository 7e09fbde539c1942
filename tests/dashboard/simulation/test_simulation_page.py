"""The stored runs on the Simulation page, without a browser."""

from tests.dashboard.test_pages import drawn, show, start, text


def test_each_measure_gets_its_own_table_or_a_reason():
    app = show(start(methods="LS"), "simulation")
    app.selectbox("sim_measure").select("F1")
    # LS flags nothing, so it has no hit.
    assert drawn(show(app, "simulation"), "table")[0]["lines"][0] == ["LS", "", *["0.0%"] * 4]
    app.selectbox("sim_table").select("Table 4: correlated predictors; wrong responses")
    assert "F1 is not defined" in text(show(app, "simulation"))


def test_every_stored_study_is_drawn_with_its_command():
    app = show(start(methods="LS"), "simulation")
    titles = app.selectbox("sim_table").options
    assert [title[:7] for title in titles[:13]] == [f"Table {n}" for n in "1112223334555"]
    for title in titles:
        app.selectbox("sim_table").select(title)
        assert show(app, "simulation").get("plotly_chart")
        assert any(text.value.startswith("`shooting simulate") for text in app.markdown)
