"""Every lesson at the ends of its sliders and on awkward data, without a browser."""

import pytest

from shooting.dashboard.lab.lab_lessons import LESSONS
from tests.dashboard.test_pages import AWKWARD, show, start, text


def findings(frame=None, **settings):
    app = show(start(frame, methods="MM"), "lab")
    for key, value in settings.items():
        app.session_state[key] = value
    for lesson in LESSONS:
        app.session_state["lesson"] = lesson
        yield show(app, "lab")


@pytest.mark.parametrize("epsilon", ["0", "45"])
def test_each_lesson_leads_with_a_finding(epsilon):
    for app in findings(lab_epsilon=epsilon, lab_p=2, lab_n=50):
        assert app.main.markdown[0].value.startswith("#####")
        assert "nan" not in text(app) and not app.error
        assert app.get("plotly_chart")


@pytest.mark.parametrize("name", ["factors and gaps", "only a factor", "tied response"])
def test_awkward_data_give_a_finding_or_a_reason(name):
    for app in findings(AWKWARD[name], lab_loaded=True):
        assert app.error or app.main.markdown[0].value.startswith("#####")
        assert "nan" not in text(app)
