import pandas as pd

from shooting.analysis.map_rows import rows_matching


def test_search_covers_every_text_column_and_the_row_number():
    cars = {"maker": ["Peugeot", "Peugeot", None], "type": ["107", "208", "Up"], "kg": [8, 9, 107]}
    table = pd.DataFrame(cars, [2, 3, 4])
    searches = ["peugeot", "Peugeot 107", "107", "4", "nan"]
    found = [rows_matching(search, table["type"], table).tolist() for search in searches]
    assert found == [[2, 3], [2], [2], [4], []]
