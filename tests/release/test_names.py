"""The names and flags in the manual of release 0.1.0. Add to these lists, but never take away."""

import inspect
import io
import json
from operator import attrgetter
from pkgutil import resolve_name

import pandas as pd
import pytest
from click.testing import CliRunner

import shooting
from shooting import studies
from shooting.cli import main

# Those after a star go by keyword only.
PARAMETERS = {
    "shooting.fit": "X y method",
    "shooting.impute": "fit imputations",
    "shooting.load_dataset": "name",
    "shooting.load_model": "source response predictors * corrections",
    "shooting.read_table": "source",
    "shooting.Fit.conf_int": "self level",
    "shooting.Fit.predict": "self X_new",
    "shooting.studies.Design": "n p correlation sigma skew mean",
    "shooting.studies.Design.draw": "self seed",
    "shooting.studies.Study": "scenarios methods replicates seed settings references",
    "shooting.studies.bootstrap_intervals": "X y method replicates level",
    "shooting.studies.contaminate": "sample kind epsilon seed size",
    "shooting.studies.data_scenarios": "X y epsilons",
    "shooting.studies.design_scenarios": "design errors epsilons size",
    "shooting.studies.order_stability": "X y orders * method",
    "shooting.studies.paper_scenarios": "tables",
    "shooting.studies.run_study": "study jobs scheduler folder progress",
    "shooting.studies.score_flags": "flagged wrong",
    "shooting.studies.stored_runs": "",
    "shooting.figures.cell_map.cell_map": "fits labels rows",
    "shooting.figures.coefficients.coefficient_plot": "fits",
    "shooting.figures.coefficients.penalty_path": "fit",
    "shooting.figures.simple_regression.simple_regression": "step",
    "shooting.sklearn.ShootingRegressor": "method * loss breakdown efficiency k cutoff order "
    "penalty subsamples seed",
}
EVERY_FIT = """method label options X y params standardized_params scale n converged summary
    warnings cell_weights flagged robustness_weights row_weights row_classes expected cleaned
    fitted residuals contributions predict"""
INTERVALS, PATH = "bse interval_kind", "penalty path path_criterion"
SWEEPS = "sweeps.order sweeps.scales sweeps.collapsed sweeps.history sweeps.step sweeps.last_step"
CELLS = "cells.probability cells.expected cells.lower cells.upper cells.deviation cells.missing"
LOSS = {"loss": "lqq", "breakdown": 0.25, "k": 1.0}
SEARCH = LOSS | {"subsamples": 50}
SHOOTING = SEARCH | {"cutoff": 3.5, "order": "random", "start": ([0.0, 1.0, 1.0], 1.0)}
METHODS = {
    "ls": ({}, INTERVALS),
    "s": (SEARCH, ""),
    "mm": (SEARCH | {"efficiency": 0.9}, INTERVALS),
    "shooting-s": (SHOOTING, SWEEPS),
    "shooting-mm": (SHOOTING | {"efficiency": 0.9}, SWEEPS),
    "shooting-lasso": (LOSS | {"cutoff": 3.5, "penalty": 0.01}, PATH),
    "shooting-ridge": (LOSS | {"cutoff": 3.5, "penalty": 0.01}, PATH),
    "cell-mixture": ({}, f"{INTERVALS} {CELLS}"),
}
DATA_FLAGS = """-y --response -x --predictors --label --sheet --encoding --separator --decimal
    --header-row --missing --as-numbers --as-text -m --method --seed --format -o --output --force"""
FLAGS = {
    "app": "--port --address --no-browser",
    "fit": f"""{DATA_FLAGS} --impute --loss --breakdown --efficiency --k --cutoff --order --penalty
        --subsamples --export""",
    "simulate": f"""{DATA_FLAGS} --table --errors --epsilon --size --n --p --correlation --sigma
        --skew --mean --data --replicates --settings --references --jobs --scheduler --stored""",
}
ERRORS = """dense scattered wide rows-dense rows-scattered rows-wide responses mild in-range
    unit-slip decimal-point swapped good-leverage"""
EXPORTS = {
    "report": ("report.html", ""),
    "workbook": ("results.xlsx", ""),
    "snippet": ("reproduce.py", ""),
    "coefficients": (
        "coefficients.csv",
        "method term coefficient standardized std_error lower_95 upper_95 interval",
    ),
    "weights": ("weights.csv", "method weight row label mpg"),
    "flagged": (
        "flagged.csv",
        "method row label column observed expected weight lower_95 upper_95 deviation",
    ),
    "cleaned": ("cleaned.csv", "row label price mpg replaced replaced_by"),
}


@pytest.mark.parametrize("name", PARAMETERS)
def test_functions_take_their_arguments_by_name_and_by_position(name):
    positional, _, keywords = (part.split() for part in PARAMETERS[name].partition("*"))
    signature = inspect.signature(resolve_name(name))
    bound = signature.bind(*positional, **{keyword: keyword for keyword in keywords})
    assert bound.arguments == {each: each for each in positional + keywords}


@pytest.mark.parametrize("method", METHODS)
def test_methods_take_their_options_and_give_their_attributes(method):
    options, attributes = METHODS[method]
    sample = studies.Design(p=2).draw()
    fit = shooting.fit(sample.X, sample.y, method=method, seed=1, **options)
    names = f"{EVERY_FIT} {attributes}".split()
    assert [name for name in names if attrgetter(name)(fit) is None] == []
    assert (fit.method, fit.options) == (method, options | {"seed": 1})


def test_the_readers_overrides():
    content = io.BytesIO("title\nä;b\n1,5;1\n-999;2\n".encode("cp1252"))
    overrides = {"encoding": "cp1252", "separator": ";", "decimal": ",", "header_row": 2}
    overrides |= {"missing": ["-999"], "as_numbers": ["ä"], "as_text": ["b"], "sheet": None}
    table = shooting.read_table(content, **overrides)
    assert table.fillna({"ä": 0}).to_dict("list") == {"ä": [1.5, 0], "b": ["1", "2"]}


def test_studies_take_their_kinds_of_error_and_give_their_columns():
    scenarios = studies.design_scenarios(studies.Design(n=30, p=2), ERRORS.split(), [0.1])
    results = studies.run_study(studies.Study(scenarios, ["shooting-s-huber"], replicates=2))
    assert results.table["errors"].tolist() == ERRORS.split()
    columns = """data errors epsilon method measure value se published lowest highest replicates
        settings f1 recall false_alarm_rate clean_rows_flagged collapsed unconverged"""
    assert set(columns.split()) <= set(results.table)
    assert (results.warnings, list(results.cpu_seconds)) == ([], ["shooting-s-huber"])


@pytest.mark.parametrize("command", FLAGS)
def test_commands_keep_their_flags(command):
    flags = {flag for p in main.commands[command].params for flag in p.opts + p.secondary_opts}
    assert set(FLAGS[command].split()) <= flags


def test_fit_prints_its_keys_and_writes_its_files(tmp_path):
    command = ["fit", "auto", "-m", "mm,cell-mixture", "--impute", "--format", "json"]
    command += ["-o", str(tmp_path), *(f"--export={key}" for key in EXPORTS)]
    printed = json.loads(CliRunner().invoke(main, command, catch_exceptions=False).stdout)
    keys = """params bse conf_int flagged n scale penalty converged interval_kind options label
        response warnings notes"""
    assert list(printed) == ["mm", "cell-mixture", "cell-mixture+impute"]
    assert all(set(keys.split()) <= fit.keys() for fit in printed.values())
    for name, columns in EXPORTS.values():
        assert (tmp_path / name).stat().st_size > 0
        assert not columns or set(columns.split()) <= set(pd.read_csv(tmp_path / name))
