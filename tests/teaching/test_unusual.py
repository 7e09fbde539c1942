import shooting
from shooting.teaching import unusual
from shooting.teaching.unusual import Grade


def judged(case, method):
    return unusual.grade(
        case, shooting.fit(case.table.iloc[:, :-1], case.table.iloc[:, -1], method)
    )


def test_ls_keeps_everything_and_mm_gives_up_whatever_its_line_misses():
    assert judged(unusual.error(), "ls") == Grade("keeps it", right=False)
    assert judged(unusual.subgroup(25), "ls") == Grade("keeps all 25", right=True)
    assert judged(unusual.error(), "mm") == Grade("gives up the row", right=False)
    assert judged(unusual.subgroup(25), "mm") == Grade("gives up 25 of 25", right=False)


def test_the_same_area_is_an_error_in_one_row_and_right_in_another():
    error, extreme = unusual.error(), unusual.extreme()
    assert error.table.iloc[-1, 0] == extreme.table.iloc[-1, 0]
    assert judged(error, "cell-mixture") == Grade("marks Area", right=True)
    assert judged(extreme, "cell-mixture") == Grade("keeps it", right=True)


def test_cell_mixture_calls_a_curve_and_a_subgroup_misfits_but_a_lone_odd_rent_wrong():
    assert judged(unusual.curve(), "cell-mixture") == Grade("8 misfits, no error", right=True)
    assert judged(unusual.subgroup(25), "cell-mixture").right
    assert judged(unusual.subgroup(1), "cell-mixture") == Grade("marks Rent", right=False)


def test_the_sentence_groups_the_methods_by_what_they_get_wrong():
    good, bad = Grade("", True), Grade("", False)
    verdicts = {
        unusual.curve(): {"A": bad, "B": bad, "C": good},
        unusual.error(): {"A": good, "B": good, "C": good},
    }
    assert unusual.sentence(verdicts) == "A and B are wrong about the curve; C is right about all."
