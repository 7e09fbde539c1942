"""Kinds of accident that were made up after screening was built. Do not tune on them."""

from collections.abc import Callable

import numpy as np

from benchmarks.real.site import Accident, Site


def _in_a_block(site: Site, length: int, change: Callable, names: list[str]) -> Accident | None:
    if not names:
        return None
    column, rows = site.pick(names), site.block(length)
    return site.moved(rows, [column], change(site.values(rows, column)))


def running_sum_in_a_block(site: Site) -> Accident | None:
    return _in_a_block(site, 12, np.nancumsum, site.positive)


def logarithms_in_a_block(site: Site) -> Accident | None:
    return _in_a_block(site, 15, lambda x: np.log(x).round(4), site.positive)


def reciprocals_in_a_block(site: Site) -> Accident | None:
    return _in_a_block(site, 15, lambda x: (100 / x).round(4), site.positive)


def block_upside_down(site: Site) -> Accident | None:
    return _in_a_block(site, 20, np.flip, site.measured if site.is_timed else site.linked)


def first_digit_lost_in_a_block(site: Site) -> Accident | None:
    return _in_a_block(
        site, 12, lambda x: (x % 10 ** np.floor(np.log10(x))).round(6), site.positive
    )


def pattern_filled_down(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.block(18)
    pattern = site.values(rows[:3], column)
    varied = len(set(pattern[pattern == pattern])) == 3
    return site.written(rows[3:], [column], np.tile(pattern, 5)) if varied else None


def sum_of_two_columns_in_a_block(site: Site) -> Accident | None:
    pair, rows = site.neighbours(2), site.block(15)
    return site.moved(rows, pair[:1], site.values(rows, pair).sum(axis=1)) if pair else None


def random_test_data_in_a_block(site: Site) -> Accident | None:
    if names := site.measured if site.is_timed else site.linked:
        column, rows = site.pick(names), site.block(15)
        return site.moved(
            rows, [column], site.rng.uniform(*site.table[column].agg(["min", "max"]), 15).round(2)
        )
    return None


def two_periods_exchanged(site: Site) -> Accident | None:
    if len(site.periods) > 4:
        first, second = site.pick(site.periods[1:-1]), site.pick(site.periods[1:-1])
        if first != second and len(first) == len(second):
            column = site.pick(site.measured)
            return site.moved(first + second, [column], site.values(second + first, column))
    return None


def thousands_separator_read_as_a_point(site: Site) -> Accident | None:
    column = site.pick(site.measured)
    rows = np.flatnonzero(site.table[column] >= 1000).tolist()
    if 8 <= len(rows) <= len(site.table) / 3 and site.table[column].max() < 1e6:
        return site.moved(rows, [column], site.values(rows, column).round() / 1000)
    return None


KINDS = (
    *(running_sum_in_a_block, logarithms_in_a_block, reciprocals_in_a_block, block_upside_down),
    *(first_digit_lost_in_a_block, pattern_filled_down, sum_of_two_columns_in_a_block),
    *(random_test_data_in_a_block, two_periods_exchanged, thousands_separator_read_as_a_point),
)
