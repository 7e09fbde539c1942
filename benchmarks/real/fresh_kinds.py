"""Kinds of accident that were made up after screening was tuned. Do not tune on them."""

import numpy as np

from benchmarks.real.site import Accident, Site


def _checkable(site: Site) -> list[str]:
    """The columns whose values say something of each other, by their order or by a witness."""
    return site.measured if site.is_timed else site.linked


def decimal_mark_lost_in_a_block(site: Site) -> Accident | None:
    def digits(x: np.ndarray) -> np.ndarray:
        return np.array([float(f"{value:.3f}".rstrip("0").replace(".", "")) for value in x])

    return site.in_a_block(15, digits, site.positive)


def differences_in_a_block(site: Site) -> Accident | None:
    return site.in_a_block(15, lambda x: np.diff(x, prepend=x[0]).round(6), site.measured)


def standard_scores_in_a_block(site: Site) -> Accident | None:
    def scores(x: np.ndarray) -> np.ndarray:
        return ((x - np.nanmean(x)) / (np.nanstd(x) + 1e-9)).round(3)

    return site.in_a_block(20, scores, site.measured)


def row_numbers_in_a_block(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.block(12)
    return site.moved(rows, [column], np.add(rows, 2.0))


def footnote_digit_appended_in_a_block(site: Site) -> Accident | None:
    return site.in_a_block(10, lambda x: x.round() * 10 + 1, site.positive)


def numbers_turned_into_dates(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.scattered(0.04)
    serials = site.rng.integers(45_292, 45_657, len(rows))
    small = site.table[column].max() < 5000 and len(rows) >= 5
    return site.moved(rows, [column], serials) if small else None


def largest_values_overflowed(site: Site) -> Accident | None:
    column = site.pick(site.positive or site.measured)
    limit = site.table[column].quantile(0.95)
    rows = np.flatnonzero(site.table[column] > limit).tolist()
    wrapped = (site.values(rows, column) - 2 * limit).round(6)
    return site.moved(rows, [column], wrapped) if len(rows) >= 5 else None


def lookup_three_rows_off(site: Site) -> Accident | None:
    if names := _checkable(site):
        column, rows = site.pick(names), site.block(23)
        return site.moved(rows[:-3], [column], site.values(rows[3:], column))
    return None


def units_exchanged_from_some_period_on(site: Site) -> Accident | None:
    if len(site.units) > 3:
        first, second = (rows[len(rows) // 2 :] for rows in map(site.pick, [site.units] * 2))
        if first != second and len(first) == len(second):
            values = site.values(second + first, site.measured)
            accident = site.moved(first + second, site.measured, values)
            return accident and (accident[0], accident[1], [])
    return None


def shares_in_one_period(site: Site) -> Accident | None:
    if site.periods and site.positive:
        rows, column = site.pick(site.periods), site.pick(site.positive)
        x = site.values(rows, column)
        return site.moved(rows, [column], (100 * x / np.nansum(x)).round(2))
    return None


KINDS = (
    *(decimal_mark_lost_in_a_block, differences_in_a_block, standard_scores_in_a_block),
    *(row_numbers_in_a_block, footnote_digit_appended_in_a_block, numbers_turned_into_dates),
    *(largest_values_overflowed, lookup_three_rows_off, units_exchanged_from_some_period_on),
    shares_in_one_period,
)
