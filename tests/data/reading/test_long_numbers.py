"""Integers and decimals that a float cannot hold are exact from the first read on."""

from decimal import Decimal

import pandas as pd
import pyarrow as pa
import pytest

from tests.data.samples import column, read, said

LONG = [1234567890123456701 + 7 * at for at in range(5)]


def from_parquet(values, kind, **options):
    frame = pd.DataFrame({"x": pd.array(values, pd.ArrowDtype(kind)), "y": range(len(values))})
    return read(frame.to_parquet(), **options).frame["x"]


@pytest.mark.parametrize("long", [LONG, [-n for n in LONG], [n + 2**63 for n in LONG]])
def test_long_integers_among_short_ones_and_gaps_in_text(either_size, long):
    values = [*range(3, 203, 2), *long]
    assert column(map(str, values))[0].tolist() == values
    assert column(map(str, [*values, ""]), ",")[0].dropna().tolist() == values


def test_a_missing_code_does_not_round_the_others():
    assert from_parquet([-999, *LONG], pa.int64(), missing="-999").dropna().tolist() == LONG


@pytest.mark.parametrize(
    "cells",
    [["+4930123456", "+14155550123", "+442079460958"], [str(10**at + 1) for at in (20, 21, 22)]],
    ids=["telephone", "too long for an integer"],
)
def test_digits_that_no_number_keeps_stay_text(cells):
    values, table = column(cells)
    assert values.tolist() == cells and said(table.notes, "codes")


def test_a_decimal_is_its_nearest_float_if_that_tells_it_from_the_others():
    cents = [Decimal(at) / 100 for at in range(1, 2_000, 7)]
    values = from_parquet(cents, pa.decimal128(38, 18))
    assert values.dtype == float and values.tolist() == [float(value) for value in cents]


@pytest.mark.parametrize("scale", [0, 2])
def test_longer_decimals_keep_their_digits(scale):
    values = [Decimal(value).scaleb(-scale) for value in LONG]
    assert from_parquet([*values, None], pa.decimal128(22, scale)).dropna().tolist() == values
