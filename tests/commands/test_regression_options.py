"""`shooting fit` with clusters, new rows and the table to paste."""

import json
import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from click.testing import CliRunner

from shooting.cli import main

MODEL = ["-y", "y", "-x", "log(a),b,factor(g=north),b:g"]
FORMULA = "y ~ np.log(a) + b * C(g, Treatment('north'))"


@pytest.fixture(autouse=True)
def frame(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(2)
    a = rng.uniform(10, 30, 240)
    frame = pd.DataFrame({"a": a, "b": a + rng.normal(size=240), "g": ["east", "north"] * 120})
    frame["firm"] = [f"f{row // 8}" for row in range(240)]
    frame["y"] = np.log(a) + frame["b"] + rng.normal(size=30).repeat(8) + rng.normal(size=240)
    frame.to_csv("data.csv", index=False)
    return frame


def run(*arguments, code=0):
    result = CliRunner().invoke(main, ["fit", *arguments], catch_exceptions=False)
    assert result.exit_code == code, result.stderr
    return result


def test_clusters_reach_the_json_the_script_and_a_saved_project(frame):
    groups = {"groups": pd.factorize(frame["firm"])[0]}
    expected = smf.ols(FORMULA, frame).fit(cov_type="cluster", cov_kwds=groups, use_t=True)
    exports = "--export", "project", "--export", "snippet", "-o", "."
    text = run(
        "data.csv", *MODEL, "-m", "ls,cell-mixture", "--shrink", "--cluster", "firm", *exports
    )
    assert "Standard errors, clustered by firm" in text.stdout
    found = json.loads(run("analysis.shooting", "--format", "json").stdout)
    assert found["cell-mixture"]["options"] == {"shrink": True}
    assert sorted(found["ls"]["pvalues"].values()) == pytest.approx(sorted(expected.pvalues))
    assert found["ls"]["rsquared"] == pytest.approx(expected.rsquared)
    script = runpy.run_path("reproduce.py")["fits"]["ls"]
    assert sorted(script.bse) == pytest.approx(sorted(expected.bse))


def test_the_tables_go_to_the_current_folder():
    exports = "--export", "docx", "--export", "latex", "--export", "markdown"
    run("data.csv", *MODEL, "-m", "ls", "--cluster", "firm", "--table-intervals", *exports)
    assert {path.suffix for path in Path().glob("regression.*")} == {".docx", ".tex", ".md"}
    assert "95% intervals in brackets, clustered by “firm”" in Path("regression.md").read_text(
        "utf-8"
    )


def test_predictions_equal_statsmodels_and_name_the_doubtful_rows(frame):
    Path("new.csv").write_text(
        "g,b,a\neast,15,15\nnorth,28,12\nnorth,41,40\nsouth,20,20\neast,,20\neast,20,0\n"
    )
    result = run("data.csv", *MODEL, "-m", "ls,s,cell-mixture", "--predict", "new.csv")
    assert "take care with rows 3, 4, 5, 6 and 7" in result.stderr
    found = pd.read_csv("predictions.csv").set_index(["method", "row"])
    expected = smf.ols(FORMULA, frame).fit().get_prediction(pd.read_csv("new.csv")[:3])
    ours = found.loc["ls", ["prediction", "lower_95", "upper_95"]].to_numpy()
    theirs = expected.summary_frame()[["mean", "obs_ci_lower", "obs_ci_upper"]].to_numpy()
    assert ours[:3] == pytest.approx(theirs)
    assert np.isnan(ours[3:]).all()
    assert found.loc["s", "lower_95"].isna().all()
    mixture = found.loc["cell-mixture"]
    assert mixture["outside"].dropna().to_dict() == {4: "a; b", 5: "g", 7: "a"}
    assert mixture["missing"].dropna().to_dict() == {6: "b"}
    assert mixture.at[3, "suspect"] in ("a", "b")
    assert mixture.at[6, "prediction"] == pytest.approx(np.log(20) + 20, abs=1)
    widths = mixture["upper_95"] - mixture["lower_95"]
    assert widths[6] > 1.1 * widths[2]


def test_suspect_new_cells_are_named_whichever_method_predicts():
    Path("new.csv").write_text("g,b,a\neast,15,15\nnorth,28,12\n")
    run("data.csv", *MODEL, "-m", "ls", "--predict", "new.csv")
    assert pd.read_csv("predictions.csv")["suspect"].notna().tolist() == [False, True]


def test_one_new_row_is_read_as_the_table_was(frame):
    frame = frame.assign(g=["07", "x"] * 120, day=pd.date_range("2024-01-01", periods=240))
    frame.to_csv("data.csv", index=False)
    Path("new.csv").write_text("day,g\n2024-03-01,07\n")
    run("data.csv", "-y", "y", "-x", "day,g", "-m", "ls", "--predict", "new.csv")
    expected = smf.ols("y ~ days + g", frame.assign(days=range(240))).fit().fittedvalues[60]
    assert pd.read_csv("predictions.csv")["prediction"].item() == pytest.approx(expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--predict", "new.csv"], "new.csv lacks “b”"), (["--cluster", "frim"], "mean “firm”")],
)
def test_what_is_absent_is_named(options, message):
    Path("new.csv").write_text("a,g\n12,east\n13,east\n")
    assert message in run("data.csv", *MODEL, *options, code=1).stderr


def test_robust_errors_and_a_factor_in_one_line_reach_the_table_and_a_project(frame):
    options = "--errors", "robust", "--table-one-line", "g", "--export", "markdown"
    run("data.csv", *MODEL, "-m", "ls,mm", *options, "--export", "project")
    found = json.loads(run("analysis.shooting", "--format", "json").stdout)["ls"]
    expected = smf.ols(FORMULA, frame).fit(cov_type="HC3").bse
    assert sorted(found["bse"].values()) == pytest.approx(sorted(expected))
    table = Path("regression.md").read_text(encoding="utf-8")
    assert "robust (HC3)" in table and "| g effects" in table and "[east" not in table


def test_a_degenerate_fit_is_skipped_with_its_reason(frame):
    frame.assign(y=(frame["y"] > 18).astype(int)).to_csv("data.csv", index=False)
    result = run("data.csv", *MODEL, "-m", "ls,mm", "--format", "json", code=1)
    assert list(json.loads(result.stdout)) == ["ls"] and "MM gives no result" in result.stderr
