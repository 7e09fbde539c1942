import numpy as np

from shooting.teaching import growth
from shooting.teaching.growth import HEIGHT, RINGED, ROWS_ALONE, WITH_SERIES, WRONG

METHODS = {"mm": {}, "shooting-s": {}}


def test_the_wrong_height_is_ordinary_for_its_age_and_weight_but_makes_the_child_shrink():
    table, row = growth.measured(10), RINGED[WRONG]
    design = np.column_stack([np.ones(len(table)), table["Age"], np.log(table["Weight"])])
    residuals = table[HEIGHT] - design @ np.linalg.lstsq(design, table[HEIGHT])[0]
    assert abs(residuals[row]) < 1.5 * residuals.std()
    growing = table.groupby("Child")[HEIGHT].diff()
    assert list(table.index[growing < 0]) == [row]


def test_only_the_series_finds_a_moderate_error_and_the_row_a_gross_one_too():
    moderate, gross = (growth.marks(growth.measured(slip), METHODS) for slip in (10, 60))
    assert [name for name, flags in moderate.items() if growth.finds_it(flags)] == [WITH_SERIES]
    assert growth.deed(moderate[WITH_SERIES]) == "marks Height of C"
    assert "Only her series" in growth.sentence(growth.measured(10), moderate)
    assert growth.finds_it(gross[ROWS_ALONE])
    assert "shows in her row too" in growth.sentence(growth.measured(60), gross)


def test_nobody_marks_the_row_without_its_error():
    flags = growth.marks(growth.measured(0), METHODS)
    assert not any(own.loc[WRONG].any() for own in flags.values())
