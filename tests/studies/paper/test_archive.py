"""The stored runs are the full ones, and the manual prints them as they are."""

import pytest

from benchmarks import study_tables
from shooting.studies import stored_runs
from shooting.studies.paper import layout
from shooting.studies.paper.archive import stored_table
from shooting.studies.paper.comparison import gaps_to_paper
from shooting.studies.paper.published import PAPER_METHODS, published_values
from shooting.studies.simulation.results import KEYS


@pytest.mark.parametrize(
    ("name", "methods", "replicates"),
    [
        ("paper", PAPER_METHODS, (1000, 500)),
        ("shooting-mm", ["shooting-mm"], (1000, 500)),
        ("cell-mixture", ["cell-mixture"], (100, 100)),
    ],
)
def test_every_setting_of_the_paper_is_stored_with_all_its_replicates(name, methods, replicates):
    table = stored_runs()[name].table
    settings = published_values().index.droplevel("method").unique()
    expected = [(*setting, method) for setting in settings for method in methods]
    assert sorted(table.set_index(KEYS).index) == sorted(expected)
    counts = table[["measure", "replicates"]].drop_duplicates().to_numpy().tolist()
    assert counts == [["n·MSE", replicates[0]], ["AND", replicates[1]]]


def test_tables_1_to_4_agree_with_the_paper_within_15_percent():
    gaps = gaps_to_paper(stored_table().query("measure == 'n·MSE'"))
    assert len(gaps) == 42 * 5
    assert gaps.loc[gaps["gap"].abs() > 0.15, KEYS].to_numpy().tolist() == []


@pytest.mark.parametrize("page", study_tables.PAGES, ids=lambda page: page.name)
def test_the_manuals_tables_are_those_of_the_stored_runs(page):
    text = page.read_text(encoding="utf-8")
    assert "<!-- begin " in text
    assert study_tables.refreshed(text) == text, "run python -m benchmarks.study_tables"


def test_a_printed_table_holds_the_stored_value_beside_the_published_one():
    table = stored_table()
    row = table.set_index(KEYS).loc["correlated", "responses", 0.1, "ls"]
    (rows,) = (own for title, own in layout.panels(table).items() if title.startswith("Table 4"))
    assert (
        layout.wide_table(rows).loc["LS"].iloc[-1]
        == f"{row['value']:.2f} ± {row['se']:.2f} (438.65)"
    )
