"""Kinds of accident that were made up after screening was tuned. Do not tune on them."""

import numpy as np

from benchmarks.real.site import Accident, Site


def percent_changes_in_a_block(site: Site) -> Accident | None:
    return site.in_a_block(15, lambda x: (100 * (x / np.roll(x, 1) - 1)).round(1), site.positive)


def complements_in_a_block(site: Site) -> Accident | None:
    return site.in_a_block(15, lambda x: (10 ** np.ceil(np.log10(x)) - x).round(6), site.positive)


def cut_to_two_characters_in_a_block(site: Site) -> Accident | None:
    def cut(x: np.ndarray) -> np.ndarray:
        return np.array([value if np.isnan(value) else float(f"{value:f}"[:2]) for value in x])

    return site.in_a_block(15, cut, site.positive)


def block_shuffled(site: Site) -> Accident | None:
    return site.in_a_block(20, site.rng.permutation, site.checkable)


def saturated_in_a_block(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.block(10)
    return site.moved(rows, [column], np.full(10, site.table[column].max()))


def drift_until_recalibrated(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.block(20)
    drift = np.linspace(1, 5, 20) * site.iqr(column)
    return site.moved(rows, [column], (site.values(rows, column) + drift).round(3))


def tare_left_in_to_the_end(site: Site) -> Accident | None:
    column, rows = site.pick(site.measured), site.last(0.12)
    return site.moved(rows, [column], (site.values(rows, column) + 5 * site.iqr(column)).round(3))


def every_other_row_swapped_in_a_block(site: Site) -> Accident | None:
    pair, rows = site.neighbours(2), site.block(24)[::2]
    return site.moved(rows, pair, site.values(rows, pair[::-1])) if pair else None


def one_period_shuffled(site: Site) -> Accident | None:
    if site.periods:
        rows, column = site.pick(site.periods), site.pick(site.measured)
        return site.moved(rows, [column], site.rng.permutation(site.values(rows, column)))
    return None


def one_unit_given_the_overall_mean(site: Site) -> Accident | None:
    if len(site.units) > 3:
        rows, column = site.pick(site.units), site.pick(site.measured)
        return site.moved(rows, [column], np.full(len(rows), site.table[column].mean().round(3)))
    return None


KINDS = (
    *(percent_changes_in_a_block, complements_in_a_block, cut_to_two_characters_in_a_block),
    *(block_shuffled, saturated_in_a_block, drift_until_recalibrated, tare_left_in_to_the_end),
    *(every_other_row_swapped_in_a_block, one_period_shuffled, one_unit_given_the_overall_mean),
)
