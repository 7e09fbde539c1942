"""`help()` is enough: each public name explains its parameters, and its example runs."""

import doctest
import inspect
import re

import pytest

import shooting
from shooting import Fit, studies
from shooting.data.table import ReadOptions
from shooting.estimators.inputs.options import Options
from shooting.figures.cell_map import cell_map
from shooting.figures.coefficients import coefficient_plot, penalty_path
from shooting.figures.simple_regression import simple_regression
from shooting.sklearn import ShootingRegressor

MEMBERS = {name: member for name, member in vars(Fit).items() if not name.startswith("_")}
PUBLIC = [
    *(getattr(module, name) for module in (shooting, studies) for name in module.__all__),
    *filter(inspect.isfunction, MEMBERS.values()),
    *(studies.Design.draw, ShootingRegressor),
    *(cell_map, coefficient_plot, penalty_path, simple_regression),
]
every_name = pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__qualname__)


def entries(public):
    """What stands after the colon, by parameter."""
    lines = re.findall(r"^\**(\w+(?:, \w+)*)(?: : (.*))?$", inspect.getdoc(public), re.MULTILINE)
    return {name: kind for names, kind in lines for name in names.split(", ")}


@every_name
def test_parameters_defaults_and_results_are_explained(public):
    if inspect.isfunction(public):
        assert "Returns\n-------" in inspect.getdoc(public)
    elif public in (Fit, shooting.InputError):
        return  # Users do not construct these.
    explained = entries(public)
    for name, parameter in inspect.signature(public).parameters.items():
        assert name in explained or name == "self" or parameter.kind == parameter.VAR_KEYWORD
        if parameter.default is not parameter.empty:
            assert re.search("default|optional", explained[name]), name


@every_name
def test_the_example_runs(public, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(public.__doc__, {}, public.__name__, None, None)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted and not failed


@pytest.mark.parametrize(
    ("public", "options"), [(shooting.fit, Options), (shooting.read_table, ReadOptions)]
)
def test_every_option_is_explained(public, options):
    assert inspect.signature(options).parameters.keys() <= entries(public).keys()


def test_every_attribute_of_a_fit_and_a_review_has_a_line():
    members = MEMBERS | {n: member for n, member in vars(shooting.Review).items() if n[0] != "_"}
    assert [name for name, member in members.items() if not member.__doc__] == []
