import io

import pandas as pd
import pytest

import shooting
from shooting.data.reading.reader import load_table
from tests.data.samples import CLEAN, CLEAN_TEXT, FILES, assert_holds, read, said

SAME_AS_CLEAN = {
    "clean.csv": 2,
    "semicolon_cp1252.csv": 2,
    "tab_utf16.txt": 2,
    "title_and_footer.csv": 4,
    "currency_thousands.csv": 2,
    "r_write_table.txt": 2,
    "second_sheet.xlsx": 4,
    "second_sheet.xls": 4,
    "second_sheet.ods": 4,
}


@pytest.mark.parametrize(("name", "first_row"), SAME_AS_CLEAN.items())
def test_ordinary_files_read_like_the_clean_one(name, first_row):
    table = load_table(FILES / name)
    assert_holds(table, CLEAN)
    assert list(table.frame.index) == list(range(first_row, first_row + 40))
    assert not table.warnings


@pytest.mark.parametrize("name", ["semicolon_cp1252.csv", "second_sheet.xls", "second_sheet.xlsx"])
@pytest.mark.parametrize("extension", [".csv", ".xlsx", ""])
def test_the_extension_does_not_matter(name, extension, tmp_path):
    path = tmp_path / f"cars{extension}"
    path.write_bytes((FILES / name).read_bytes())
    assert_holds(load_table(path), CLEAN)


def test_missing_markers_leave_the_column_numeric():
    mpg = load_table(FILES / "missing_markers.csv").frame["mpg"].reset_index(drop=True)
    assert mpg.isna().sum() == 5
    assert (mpg.dropna() == CLEAN["mpg"][mpg.notna()]).all()


def test_a_typo_is_named_by_row_column_and_text():
    with pytest.warns(UserWarning, match="“weight”, “22e0x” in row 8"):
        weight = shooting.read_table(FILES / "one_typo.csv")["weight"]
    assert list(weight.index[weight.isna()]) == [6]
    assert (weight.dropna() == CLEAN["weight"].drop(6)).all()


def test_markup_stays_as_typed():
    frame = shooting.read_table(FILES / "markup_in_names.csv")
    assert {"**mpg** $x$", "<b>weight</b>"} < set(frame.columns)
    assert list(frame["make"][:2]) == ["=1+1", "<i>Pacer</i>"]
    assert (frame.iloc[:, 1:].to_numpy() == CLEAN.iloc[:, 1:].to_numpy()).all()


def test_a_header_alone_is_refused():
    with pytest.raises(shooting.InputError, match="header but no rows"):
        shooting.read_table(FILES / "header_only.csv")


def test_read_table_gives_what_pandas_gives_for_a_clean_file():
    pd.testing.assert_frame_equal(shooting.read_table(str(FILES / "clean.csv")), CLEAN)


def test_a_file_object_can_be_text_and_can_be_read_twice():
    file = io.StringIO(CLEAN_TEXT)
    for _ in range(2):
        pd.testing.assert_frame_equal(shooting.read_table(file), CLEAN)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"sep": ";"}, "no option “sep”"),
        ({"separator": "ab"}, "cannot be the separator"),
        ({"decimal": ";"}, "no decimal mark"),
        ({"encoding": "klingon"}, "no encoding"),
        ({"encoding": "ascii"}, "not written in ascii"),
        ({"censored": "zero"}, "give limit or half"),
        ({"header_row": -1}, "counted from 1"),
        ({"header_row": 99}, "Row 99 is empty"),
        ({"as_text": "prise"}, "did you mean “price”"),
    ],
)
def test_bad_options_are_named(options, cause):
    with pytest.raises(shooting.InputError, match=cause):
        shooting.read_table(FILES / "clean.csv", **options)


def test_a_path_that_leads_to_no_file(tmp_path):
    with pytest.raises(shooting.InputError, match="There is no file"):
        shooting.read_table(tmp_path / "absent.csv")
    with pytest.raises(shooting.InputError, match="is a folder"):
        shooting.read_table(tmp_path)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-16-le", ["Citroën", "東京"]),
        ("utf-16-be", ["Citroën", "東京"]),
        ("utf-32", ["Citroën", "東京"]),
        ("cp1252", ["São Paulo", "Größe", "l’été", "5 €"]),
        ("cp1252", ["Ærø", "Tromsø", "Åre", "Öl"]),
        ("cp1250", ["Łódź", "Gdańsk", "Wrocław", "Poznań"]),
        ("cp1250", ["Dvořák", "Plzeň", "České Budějovice"]),
        ("cp1252", ["Þórshöfn", "Ísafjörður", "Reykjavík"]),
        ("cp1252", ["Besançon", "Nîmes", "Châlons", "Curaçao"]),
        ("cp1254", ["İstanbul", "Muğla", "Eskişehir", "Aydın"]),
        ("cp1254", ["Şanlıurfa", "Çanakkale", "Gümüşhane"]),
        ("cp1254", ["Diyarbakır", "Tekirdağ", "Ağrı"]),
        ("cp1257", ["Šiauliai", "Klaipėda", "Panevėžys", "Marijampolė"]),
        ("cp1257", ["Rīga", "Liepāja", "Jūrmala", "Cēsis"]),
        ("cp1257", ["Ķekava", "Ādaži", "Rēzekne"]),
        ("mac_roman", ["Citroën", "Zürich", "Málaga"]),
        ("cp850", ["München", "Köln", "Düsseldorf"]),
        ("cp1251", ["Москва", "Санкт-Петербург", "Новосибирск", "Екатеринбург", "Казань"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Πάτρα", "Ηράκλειο", "Λάρισα"]),
        ("cp932", ["東京都", "さいたま市", "トヨタ", "ホンダ", "大阪府"]),
        ("gb18030", ["北京市", "上海市", "中国人民大学", "广东省", "天津市"]),
        ("cp949", ["서울특별시", "부산광역시", "대구", "인천", "경기도"]),
    ],
)
def test_encodings_without_a_mark(encoding, names):
    expected = CLEAN.assign(make=(names * 20)[:40])
    assert_holds(read(expected.to_csv(index=False).encode(encoding)), expected)


def test_a_doubtful_code_page_is_reported_and_can_be_set():
    content = "name,x\nDvořák,1\nBeneš,5\n".encode("cp1250")
    assert said(read(content).warnings, "set the encoding")
    assert read(content, encoding="cp1250").frame["name"][2] == "Dvořák"


def test_one_legacy_byte_does_not_garble_a_utf8_file():
    table = read(CLEAN_TEXT.encode().replace("ë".encode(), b"\xeb"))
    assert_holds(table, CLEAN)
    assert said(table.warnings, "line 5")
