"""The kinds of accident that screening was tuned on.

A kind draws a place in a table, and gives None if the accident could not be seen there.
"""

import numpy as np

from benchmarks.real.site import Accident, Site


def slipped_by_a_row(site: Site) -> Accident | None:
    if site.linked and not site.is_timed:
        column, rows = site.pick(site.linked), site.block(max(15, len(site.table) // 8))
        return site.moved(rows, [column], site.values(np.add(rows, 1), column))
    return None


def dragged_down(site: Site) -> Accident | None:
    column, (first, *rows) = site.pick(site.measured), site.block(12)
    start = site.table.at[first, column]
    is_seen = start == start and (site.table[column].diff() == 1).mean() < 0.1
    return site.written(rows, [column], start + np.arange(1, 12)) if is_seen else None


def pasted_from_another_column(site: Site) -> Accident | None:
    column, source, rows = site.pick(site.measured), site.pick(site.measured), site.block(10)
    differ = (site.table[column] == site.table[source]).mean() < 0.01
    return site.copied(rows, [column], site.values(rows, source)) if differ else None


def another_units_numbers(site: Site) -> Accident | None:
    rows, source = (site.pick(site.units) for _ in range(2)) if len(site.units) > 3 else ([], [])
    if rows != source and len(rows) == len(source):
        accident = site.copied(rows, site.measured, site.values(source, site.measured))
        return accident and (accident[0], rows, [])
    return None


def one_unit_in_thousands(site: Site) -> Accident | None:
    if len(site.units) > 3 and site.positive:
        rows, column = site.pick(site.units), site.pick(site.positive)
        if np.nanmin(values := site.values(rows, column) * 1000) > 10 * site.table[column].max():
            return site.written(rows, [column], values)
    return None


def last_period_tenfold(site: Site) -> Accident | None:
    if site.periods and site.positive:
        rows, column = site.periods[-1], site.pick(site.positive)
        return site.written(rows, [column], site.values(rows, column) * 10)
    return None


def wrong_signs(site: Site) -> Accident | None:
    if site.positive:
        column, rows = site.pick(site.positive), site.scattered(1 / 7)
        if site.table[column].quantile(0.05) > site.table[column].quantile(0.95) / 10:
            return site.written(rows, [column], -site.values(rows, column))
    return None


def zeros_to_the_end(site: Site) -> Accident | None:
    rows = site.last(0.1)
    return (
        site.written(rows, [site.pick(site.positive)], np.zeros(len(rows)))
        if site.positive
        else None
    )


def appended_in_another_order(site: Site) -> Accident | None:
    pair, rows = site.neighbours(2), site.last(0.25)
    low, high = site.table[pair].quantile([0.1, 0.9]).to_numpy()
    return (
        site.written(rows, pair, site.values(rows, pair[::-1]))
        if pair and low.max() > high.min()
        else None
    )


def offset_in_a_block(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.block(max(12, len(site.table) // 15))
    return site.written(rows, [column], site.values(rows, column) + np.ceil(3 * site.iqr(column)))


def odd_factor_in_a_block(site: Site) -> Accident | None:
    if site.positive:
        column, rows = site.pick(site.positive), site.block(20)
        return site.moved(rows, [column], (site.values(rows, column) * 7.3).round(3))
    return None


def columns_swapped_in_a_block(site: Site) -> Accident | None:
    pair, rows = site.neighbours(2), site.block(15)
    return site.moved(rows, pair, site.values(rows, pair[::-1])) if pair else None


def cells_shifted_to_the_right(site: Site) -> Accident | None:
    names, rows = site.neighbours(4), site.block(10)
    return site.moved(rows, names[1:], site.values(rows, names[:-1])) if names else None


def column_sorted_alone_in_a_block(site: Site) -> Accident | None:
    if site.linked and not site.is_timed:
        column, rows = site.pick(site.linked), site.block(max(20, len(site.table) // 6))
        return site.moved(rows, [column], np.sort(site.values(rows, column)))
    return None


def stale_period(site: Site) -> Accident | None:
    if len(site.periods) > 2:
        at, column = site.rng.integers(1, len(site.periods)), site.pick(site.measured)
        rows, source = site.periods[at], site.periods[at - 1]
        if (
            len(rows) == len(source)
            and (site.values(rows, column) != site.values(source, column)).mean() > 0.8
        ):
            return site.copied(rows, [column], site.values(source, column))
    return None


def block_pasted_from_other_rows(site: Site) -> Accident | None:
    column, rows, source = site.pick(site.measured), site.block(10), site.block(10)
    return (
        None
        if abs(rows[0] - source[0]) < 10
        else site.copied(rows, [column], site.values(source, column))
    )


def filled_with_the_mean(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.scattered(0.08)
    return site.written(rows, [column], np.full(len(rows), round(site.table[column].mean(), 4)))


def fractions_among_percentages(site: Site) -> Accident | None:
    if site.positive:
        column, rows = site.pick(site.positive), site.scattered(0.2)
        return site.written(rows, [column], site.values(rows, column) / 100)
    return None


def thousands_from_some_period_on(site: Site) -> Accident | None:
    if site.is_timed and site.positive:
        later = site.periods[-(len(site.periods) // 3 or 1) :]
        rows = sorted(row for own in later for row in own) if site.unit else site.last(0.3)
        column = site.pick(site.positive)
        return site.written(rows, [column], site.values(rows, column) / 1000) if rows else None
    return None


def one_period_doubled(site: Site) -> Accident | None:
    if len(site.periods) > 3 and site.positive:
        rows, column = site.pick(site.periods[1:-1]), site.pick(site.positive)
        return site.moved(rows, [column], site.values(rows, column) * 2)
    return None


def one_units_columns_swapped(site: Site) -> Accident | None:
    if site.units and (pair := site.neighbours(2)):
        rows = site.pick(site.units)
        return site.moved(rows, pair, site.values(rows, pair[::-1]))
    return None


def interpolated_across_a_gap(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.block(12)
    first, last = site.values([rows[0] - 1, rows[-1] + 1], column)
    values = np.linspace(first, last, 14)[1:-1].round(6)
    return site.written(rows, [column], values) if abs(first - last) > 0 else None


def last_rows_in_another_scale(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.last(0.2)
    values = (site.values(rows, column) * 1.8 + 32).round(3)
    return (
        site.written(rows, [column], values)
        if np.nanmin(values) > site.table[column].quantile(0.9)
        else None
    )


def running_sum_in_a_block(site: Site) -> Accident | None:
    return site.in_a_block(12, np.nancumsum, site.positive)


def logarithms_in_a_block(site: Site) -> Accident | None:
    return site.in_a_block(15, lambda x: np.log(x).round(4), site.positive)


def reciprocals_in_a_block(site: Site) -> Accident | None:
    return site.in_a_block(15, lambda x: (100 / x).round(4), site.positive)


def block_upside_down(site: Site) -> Accident | None:
    return site.in_a_block(20, np.flip, site.checkable)


def first_digit_lost_in_a_block(site: Site) -> Accident | None:
    return site.in_a_block(12, lambda x: (x % 10 ** np.floor(np.log10(x))).round(6), site.positive)


def pattern_filled_down(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.block(18)
    pattern = site.values(rows[:3], column)
    varied = len(set(pattern[pattern == pattern])) == 3
    return site.written(rows[3:], [column], np.tile(pattern, 5)) if varied else None


def sum_of_two_columns_in_a_block(site: Site) -> Accident | None:
    pair, rows = site.neighbours(2), site.block(15)
    return site.moved(rows, pair[:1], site.values(rows, pair).sum(axis=1)) if pair else None


def random_test_data_in_a_block(site: Site) -> Accident | None:
    if names := site.checkable:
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
    if names := site.checkable:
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
    *(slipped_by_a_row, dragged_down, pasted_from_another_column, another_units_numbers),
    *(one_unit_in_thousands, last_period_tenfold, wrong_signs, zeros_to_the_end),
    appended_in_another_order,
    *(offset_in_a_block, odd_factor_in_a_block, columns_swapped_in_a_block),
    *(cells_shifted_to_the_right, column_sorted_alone_in_a_block, stale_period),
    *(block_pasted_from_other_rows, filled_with_the_mean, fractions_among_percentages),
    *(thousands_from_some_period_on, one_period_doubled, one_units_columns_swapped),
    *(interpolated_across_a_gap, last_rows_in_another_scale),
    *(running_sum_in_a_block, logarithms_in_a_block, reciprocals_in_a_block, block_upside_down),
    *(first_digit_lost_in_a_block, pattern_filled_down, sum_of_two_columns_in_a_block),
    *(random_test_data_in_a_block, two_periods_exchanged, thousands_separator_read_as_a_point),
    *(decimal_mark_lost_in_a_block, differences_in_a_block, standard_scores_in_a_block),
    *(row_numbers_in_a_block, footnote_digit_appended_in_a_block, numbers_turned_into_dates),
    *(largest_values_overflowed, lookup_three_rows_off, units_exchanged_from_some_period_on),
    shares_in_one_period,
)
