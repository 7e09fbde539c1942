"""The Python download, run."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd

import shooting
from shooting.data.bundled import bundled_table
from shooting.data.deciding.decisions import Decision, decided
from shooting.data.modelling.model import build_model, guess_spec
from shooting.data.project import Project
from shooting.data.reading.reader import load_table
from shooting.data.table import ReadOptions
from shooting.export import Analysis
from tests.export.analyses import analyse, render
from tests.planted import planted_table


def assert_reproduces(analysis, folder):
    script = folder / "reproduce.py"
    script.write_bytes(render("snippet", analysis))
    fits = runpy.run_path(str(script))["fits"]
    assert list(fits) == list(analysis.fits)
    for name, fit in analysis.fits.items():
        pd.testing.assert_series_equal(fits[name].params, fit.params, check_exact=True)
        pd.testing.assert_frame_equal(fits[name].flagged, fit.flagged)


def test_a_file_with_a_factor_and_a_missing_cell(planted, tmp_path):
    assert_reproduces(planted, tmp_path)


def test_a_preset_whose_terms_take_several_lines(tmp_path):
    assert_reproduces(analyse("cars93", None, None, ["mm"]), tmp_path)


def test_bundled_data_with_decisions_options_and_imputation(tmp_path):
    changes = (Decision(3, "mpg", "correct", 80.5), Decision(5, "weight", "missing"))
    changes += (Decision(9, None, "exclude"), Decision(11, "mpg", "keep"))
    table = decided(bundled_table("auto"), changes)
    model = build_model(table, guess_spec(table, "log(price)", "mpg,1/weight"))
    fit = shooting.fit(model.X, model.y, order=model.X.columns[::-1], breakdown=np.float64(0.3))
    ridge = shooting.fit(model.X, model.y, "shooting-ridge", cutoff=np.inf)
    fits = {each.method: each for each in (fit, shooting.impute(fit), ridge)}
    assert_reproduces(Analysis(Project(table, model.spec, changes), table, model, fits), tmp_path)


def test_an_upload_with_reader_options_and_names_that_look_like_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = ["'); raise SystemExit('", 'a,"b"\\', "{x}`" + "z" * 90, "größe"]
    frame = planted_table().set_axis(names, axis="columns")
    frame.iloc[4, 0] = -999
    frame.to_csv("it's.csv", sep=";", index=False)
    table = load_table(Path("it's.csv"), ReadOptions(separator=";", missing=("-999",)))
    model = build_model(table, guess_spec(table, "größe"))
    fit = shooting.fit(model.X, model.y, "mm")
    assert fit.X.shape == (119, 3)
    assert_reproduces(Analysis(Project(table, model.spec), table, model, {"mm": fit}), tmp_path)
