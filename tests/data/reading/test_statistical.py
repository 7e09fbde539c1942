"""Codes, dates, durations and encodings in the files of Stata, SPSS and SAS."""

import io

import numpy as np
import pandas as pd
import pyreadstat
import pytest

from shooting.errors import InputError
from tests.data.samples import read, read_fault, said


def stata(frame, version, **options):
    file = io.BytesIO()
    frame.to_stata(file, version=version, write_index=False, **options)
    return file.getvalue()


@pytest.fixture
def written(tmp_path):
    def write(kind, columns, **options):
        getattr(pyreadstat, f"write_{kind}")(pd.DataFrame(columns), tmp_path / "file", **options)
        return (tmp_path / "file").read_bytes()

    return write


def test_every_labelled_code_is_reported():
    warnings = read_fault("stata_suppressed.dta").warnings
    assert len(warnings) == 3
    assert all(said(warnings, f"{code} is labelled") for code in (-1, -2, -3))
    table = read_fault("stata_suppressed.dta", missing=["-1", "-2", "Suppressed data"])
    assert not table.warnings
    assert np.polyfit(*table.frame.dropna().to_numpy().T, 1)[0] == pytest.approx(2.07, abs=0.005)


def test_codes_in_any_language_but_not_the_ends_of_a_scale(written):
    labels = {"x": {-1: "verweigert", 1: "nie", 5: "immer", 9: "weiß nicht"}}
    content = written("sav", {"x": [-1.0, 1, 2, 3, 4, 5, 9]}, variable_value_labels=labels)
    warnings = read(content).warnings
    assert len(warnings) == 2
    assert said(warnings, "“verweigert”") and said(warnings, "“weiß nicht”")


@pytest.mark.parametrize("marker", ["9", "Refused"])
def test_a_marker_in_a_fully_labelled_column(written, marker):
    labels = {"x": {1: "Yes", 2: "No", 9: "Refused"}}
    content = written("sav", {"x": [1.0, 9, 2]}, variable_value_labels=labels)
    x = read(content, missing=marker).frame["x"]
    assert list(x.isna()) == [False, True, False]
    assert list(x.cat.categories) == ["Yes", "No"]


def test_a_marker_in_single_precision():
    assert said(read_fault("float_code.dta").warnings, "is -999.9 in")
    assert read_fault("float_code.dta", missing=["-999.9"]).frame["z"].isna().sum() == 3


def test_durations_keep_their_days():
    assert list(read_fault("durations.sav").frame["stay"][:4]) == [108_000, 21_600, 100, 259_200]


@pytest.mark.parametrize(
    ("kind", "display", "per_second"),
    [("sav", "TIME8", 1), ("xport", "TIME8.", 1), ("dta", "%tcHH:MM:SS", 1000)],
)
def test_durations_of_each_package(written, kind, display, per_second):
    columns = {"x": [-40.0 * per_second, 108_000 * per_second]}
    table = read(written(kind, columns, variable_format={"x": display}))
    assert list(table.frame["x"]) == [-40, 108_000]
    assert said(table.notes, "seconds")


def test_an_impossible_date():
    table = read_fault("date_typo.dta")
    day = table.frame["day"]
    assert (len(day), day.count(), day[1]) == (12, 11, pd.Timestamp(2014, 10, 4))
    assert said(table.warnings, "“day”", f"row {day.index[day.isna()][0]} is impossible")


@pytest.mark.parametrize(
    ("kind", "display", "new_year_1970"),
    [
        ("sav", "EDATE10", 141_428 * 86_400),
        ("sav", "DATETIME20", 141_428 * 86_400),
        ("xport", "DATE9.", 3653),
        ("xport", "DATETIME20.", 3653 * 86_400),
        ("dta", "%tdDD/NN/CCYY", 3653),
        ("dta", "%tc", 3653 * 86_400_000),
    ],
)
def test_dates_of_each_package(written, kind, display, new_year_1970):
    columns = {"x": [new_year_1970, 1e30, np.nan], "y": [1, 2, 3]}
    table = read(written(kind, columns, variable_format={"x": display}))
    assert list(table.frame["x"]) == [pd.Timestamp(1970, 1, 1), pd.NaT, pd.NaT]
    assert said(table.warnings, "row 2 is impossible")


def test_one_stray_byte():
    table = read_fault("latin1_byte.dta")
    assert len(table.frame) == 12
    assert "Köln" in table.frame.to_numpy()
    assert said(table.warnings, "“Köln”", "set the encoding")


@pytest.mark.parametrize("encoding", ["latin-1", "latin_1", "cp1252", "iso8859_15"])
def test_python_s_names_for_encodings(encoding):
    assert "Köln" in read_fault("latin1_byte.dta", encoding=encoding).frame.to_numpy()


def test_a_wrong_name_for_an_encoding_is_no_damage():
    with pytest.raises(InputError, match="no encoding"):
        read_fault("latin1_byte.dta", encoding="klingon")


@pytest.mark.parametrize("kind", ["sav", "dta", "xport"])
def test_a_stray_byte_among_unicode(written, kind):
    columns = {"city": ["Łódź", "Kxln", "東京"], "y": [1, 2, 3]}
    content = written(kind, columns, column_labels=["Größe", "y"]).replace(b"Kxln", b"K\xf6ln")
    table = read(content)
    assert list(table.frame["city"]) == ["Łódź", "Köln", "東京"]
    assert table.descriptions["city"] == "Größe"


@pytest.mark.parametrize("version", [117, 118])
def test_long_strings(version):
    frame = pd.DataFrame(
        {"essay": ["Zürich 東京", "Kxln"], "town": ["Genève", "Bern"], "y": [1, 2]}
    )
    content = stata(frame, version, convert_strl=["essay"])
    assert read(content).frame.loc[1].tolist() == ["Zürich 東京", "Genève", 1]
    assert read(content.replace(b"Kxln", b"K\xf6ln")).frame["essay"][2] == "Köln"


def test_an_old_stata_file_in_another_code_page():
    names = ["Москва", "Новосибирск", "Екатеринбург", "Казань"]
    frame = pd.DataFrame({"city": [name.encode("cp1251").decode("latin-1") for name in names]})
    assert list(read(stata(frame, 114)).frame["city"]) == names
