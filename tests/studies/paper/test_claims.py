import numpy as np
import pandas as pd

from shooting.studies.paper.claims import claims_table
from shooting.studies.paper.comparison import agreement_sentence, ranking_sentence


def results(values):
    """`values` are those of MM, shooting S and shooting MM, by errors and ε."""
    return pd.DataFrame(
        {"data": "correlated", "errors": errors, "epsilon": epsilon, "measure": "n·MSE"}
        | {"method": method, "value": value}
        | {"published": np.nan if method == "shooting-mm" or errors == "mild" else 4.0}
        for (errors, epsilon), row in values.items()
        for method, value in zip(("mm", "shooting-s", "shooting-mm"), row, strict=True)
    )


def test_each_claim_is_counted_on_its_own_settings_of_the_paper():
    table = results(
        {
            ("none", 0.0): (1, 2, 1),
            ("dense", 0.02): (8, 4, 3),
            ("dense", 0.1): (4, 4, 8),
            ("rows-dense", 0.1): (1, 2, 3),
            ("mild", 0.02): (9, 9, 1),
        }
    )
    assert claims_table(table).to_numpy().tolist() == [
        ["2 of 4 settings", "1.12", "0.50–2.00"],
        ["2 of 2 settings", "0.62", "0.50–0.75"],
        ["1 of 2 settings", "1.19", "0.38–2.00"],
    ]


def test_the_sentences_rank_at_the_largest_epsilon_and_count_the_close_values():
    table = results({("none", 0.0): (4.5, 3.5, 9), ("dense", 0.1): (4.7, 4, 2)})
    assert ranking_sentence(table) == (
        "At ε = 10%, n·MSE is lowest for Shooting MM (2) and highest for MM (4.7)."
    )
    assert agreement_sentence(table) == "3 of the 4 published values are matched within 15%."
    assert agreement_sentence(results({("mild", 0.1): (1, 1, 1)})) == ""
