import io
import json
import zipfile

import pytest

from shooting import InputError, limits
from shooting.data import project as project_file
from shooting.data.checks import Checks
from shooting.data.deciding.decisions import Decision
from shooting.data.modelling.model import guess_spec
from shooting.data.project import Choices, Earlier, Project, is_project, read_project, write_project
from tests.data.samples import CLEAN_TEXT, read

MADE = (Decision(3, "mpg", "correct", 19.5, "from the brochure"), Decision(4, None, "exclude"))
CHOICES = Choices(("mm",), {"breakdown": 0.3, "order": ("weight", "mpg")}, True)


@pytest.fixture(scope="module")
def saved():
    table = read(CLEAN_TEXT, missing=("22",), censored="half")
    return write_project(
        Project(table, guess_spec(table, "log(price)", "mpg,weight"), MADE, CHOICES)
    )


def rewritten(saved, data=None, **changes):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(saved)) as old, zipfile.ZipFile(file, "w") as new:
        record = json.loads(old.read("shooting-project.json")) | changes
        new.writestr("shooting-project.json", json.dumps(record))
        new.writestr("data", data or old.read("data"))
    return file.getvalue()


def test_a_project_opens_as_it_was_saved_under_any_name(saved):
    project = read_project(saved)
    assert is_project("download (1)", saved)
    assert project.table.content == CLEAN_TEXT.encode()
    assert (project.table.options.missing, project.table.options.censored) == (("22",), "half")
    assert project.spec.to_text()["response"] == "log(price)"
    assert (project.decisions, project.choices) == (MADE, CHOICES)
    assert write_project(project) == saved


def test_a_project_holds_its_checks_and_the_earlier_files_with_their_decisions():
    earlier, table = read(CLEAN_TEXT, missing=("22",)), read(CLEAN_TEXT)
    checks = Checks((), ("mpg",), (("weight", "category"),), ("0 <= mpg",), False, ("a <= b",))
    project = Project(table, guess_spec(table), checks=checks, earlier=(Earlier(earlier, MADE),))
    opened = read_project(write_project(project))
    assert (opened.checks, opened.decisions, opened.earlier[0].decisions) == (checks, (), MADE)
    assert opened.earlier[0].table.frame.equals(earlier.frame)


def test_a_decision_whose_cell_is_now_read_differently_is_named_and_not_applied(saved):
    with zipfile.ZipFile(io.BytesIO(saved)) as archive:
        first, second = json.loads(archive.read("shooting-project.json"))["decisions"]
    assert float(first["old_value"]) == read(CLEAN_TEXT).frame.at[3, "mpg"]
    project = read_project(rewritten(saved, decisions=[first | {"old_value": "170"}, second]))
    assert project.decisions == MADE[1:]
    assert "“mpg” in row 3 was “170”" in project.table.warnings[-1]


def test_a_newer_project_asks_for_an_upgrade(saved):
    with pytest.raises(InputError, match=r"newer version .*format 4"):
        read_project(rewritten(saved, format=4, model=None))


@pytest.mark.parametrize(
    "changes",
    [
        {"data": b"a,b\n1,2\n"},
        {"format": "1"},
        {"model": []},
        {"reading": {"colour": "red"}},
        {"reading": {"sheet": {}}},
        {"reading": {"header_row": True}},
        {"model": {"response": "price", "predictors": "mpg", "label": 5, "guessed": False}},
        {"decisions": [{"row": [3]}]},
        {"decisions": {}},
        {"checks": {"unit": "make"}},
        {"earlier": [{}]},
        {"settings": {"methods": [], "tuning": {"cutoff": 10**400}, "impute": False}},
        {"settings": {"methods": "mm", "tuning": {}, "impute": False}},
    ],
    ids=lambda changes: str(changes)[:60],
)
def test_a_project_with_a_wrong_part_is_refused(saved, changes):
    with pytest.raises(InputError, match="damaged"):
        read_project(rewritten(saved, **changes))


def test_a_cut_or_flipped_project_is_refused_or_unharmed(saved):
    for at in range(0, len(saved), 37):
        with pytest.raises(InputError):
            read_project(saved[:at])
        try:
            project = read_project(saved[:at] + bytes([saved[at] ^ 0x55]) + saved[at + 1 :])
        except InputError:
            continue
        assert write_project(project) == saved


def test_the_file_inside_has_the_limit_of_an_upload(saved, monkeypatch):
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    with pytest.raises(InputError, match="beyond the limit"):
        read_project(saved)


def test_half_of_a_character_does_not_stop_an_export(saved):
    line = vars(MADE[0]) | {"note": "see \ud800"}
    project = read_project(rewritten(saved, name="\udce9t\udce9.csv", decisions=[line]))
    assert (project.table.name, project.decisions[0].note) == ("?t?.csv", "see ?")


def test_a_record_as_long_as_that_of_600_000_decisions_opens(saved):
    line = vars(MADE[0]) | {"note": "n" * 130 * 600_000}
    assert read_project(rewritten(saved, decisions=[line])).decisions[0].note == line["note"]


@pytest.mark.parametrize(
    "limit", [(project_file, "_MOST_RECORD_BYTES"), (limits, "MAX_FILE_BYTES")]
)
def test_what_could_not_be_opened_is_not_saved(saved, monkeypatch, limit):
    project = read_project(saved)
    monkeypatch.setattr(*limit, 300)
    with pytest.raises(InputError, match="too large to open again"):
        write_project(project)
