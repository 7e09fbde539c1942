"""Rows of one study share their site's values, which count once."""

import numpy as np
import pandas as pd
import pytest

import shooting
from shooting.data.checks import Checks
from shooting.screening.screen import screen_frame

SHARED = ["latitude", "longitude", "elevation", "temperature", "rain"]


def studies(seed, named):
    """1,000 rows without an error, from 200 studies of uneven size."""
    rng = np.random.default_rng(seed)
    latitude = rng.uniform(25, 65, 200)
    sites = {
        "study": [f"S{number:03}" for number in range(200)],
        "latitude": latitude.round(2),
        "longitude": rng.uniform(-120, 30, 200).round(2),
        "elevation": rng.lognormal(5.5, 0.8, 200).round(),
        "temperature": (30 - 0.45 * latitude + rng.normal(0, 1, 200)).round(1),
        "rain": rng.lognormal(6.7, 0.4, 200).round(),
    }
    rows = np.sort(np.append(np.arange(200), rng.integers(200, size=800)))
    table = pd.DataFrame(sites).iloc[rows].reset_index(drop=True)
    table["flux"] = (500 + 30 * table["temperature"] + rng.normal(0, 20, 1000)).round(1)
    table["moisture"] = rng.normal(30, 5, 1000).round(2)
    return table if named else table.drop(columns="study"), rows


@pytest.mark.parametrize("named", [True, False])
def test_shared_values_are_judged_as_in_the_table_of_the_sites(named):
    table, sites = studies(0, named)
    cells = shooting.screen(table)
    alone = shooting.screen(table.groupby(sites).median(numeric_only=True))
    np.testing.assert_allclose(
        cells.probability[SHARED], alone.probability[SHARED].to_numpy()[sites], atol=0.02
    )
    assert cells.findings()["finding"].nunique() <= 1
    reasons = cells.checked().set_index("column")["reason"]
    assert reasons.str.contains("200 blocks").to_dict() == {n: n in SHARED for n in table}


@pytest.mark.parametrize("named", [True, False])
def test_a_wrong_shared_value_adds_one_question_which_comes_first(named):
    table, sites = studies(2, named)
    before = shooting.screen(table).findings()
    # Within the column's range, but far too southern for so cold a site.
    north = table["latitude"][np.bincount(sites)[sites] >= 6].idxmax()
    table.loc[sites == sites[north], "latitude"] -= 30
    lines = shooting.screen(table).findings()
    assert lines["finding"].nunique() == before["finding"].nunique() + 1
    lines = lines[lines["finding"] == 1]
    assert set(lines["row"]) == set(np.flatnonzero(sites == sites[north]))
    assert set(lines["column"]) == {"latitude"}


def test_shared_values_still_witness_against_a_row_of_their_block():
    table, _ = studies(2, named=False)
    row = table["temperature"].idxmin()
    table.loc[row, "flux"] += 300
    first = shooting.screen(table).suspects().iloc[0]
    assert (first["row"], first["column"]) == (row, "flux")


@pytest.mark.parametrize("named", [True, False])
def test_blanks_in_a_block_raise_few_questions(named):
    table, _ = studies(0, named)
    blank = np.random.default_rng(0).random(table.shape) < 0.2
    cells = shooting.screen(table.mask(blank))
    assert cells.findings()["finding"].nunique() <= 3
    assert not (cells.probability.to_numpy()[blank] > 0).any()


def test_ties_by_rounding_make_no_blocks():
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(0, 10, (1000, 1)) + rng.normal(0, 1, (1000, 5))).round()
    assert not shooting.screen(table).checked()["reason"].str.contains("blocks").any()


def test_blocks_are_switched_off_with_their_rules():
    table, _ = studies(0, named=True)
    dropped = tuple(f"{name} is fixed by study" for name in SHARED)
    checked = screen_frame(table, Checks(dropped_rules=dropped)).checked()
    assert not checked["reason"].str.contains("blocks").any()
