import numpy as np

from shooting.figures.study_plots import and_plot, error_plot
from shooting.studies import stored_runs
from shooting.studies.paper.layout import panels

PANELS = panels(stored_runs()["paper"].table)


def trace(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def test_published_values_are_markers_beside_our_line():
    figure = error_plot(PANELS["Table 2: correlated predictors; dense cluster"])
    markers, line = trace(figure, "MM, published"), trace(figure, "MM")
    assert list(markers.y) == [1.39, 2.82, 5.58, 26.88, 46.73]
    assert list(markers.x) == list(line.x) == [0, 0.01, 0.02, 0.05, 0.1]
    assert (markers.mode, markers.marker.color) == ("markers", line.marker.color)


def test_and_is_drawn_for_subsamples_then_errors():
    figure = and_plot(PANELS["Table 5: Boston"])
    assert figure.layout.xaxis.ticktext == ("subsamples", "5% errors")
    markers = trace(figure, "LS, published")
    assert (list(markers.y), list(np.round(markers.x))) == ([0.024, 0.273], [0, 1])
