"""Random decisions, and what they make of a table of plain Python values."""

from pathlib import Path

from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st

from shooting.data.deciding.decisions import Decision
from shooting.data.reading.reader import load_table

FILES = Path(__file__).parent / "files"
CENTS = st.integers(-999_999, 999_999).map(lambda cents: cents / 100)
WORDS = st.sampled_from(["pear", "Zürich", "=1+1", "<b>&amp;", "_x0041_", "a longer spelling"])
DAYS = st.dates().filter(lambda day: day.year > 1904).map(lambda day: f"{day} 00:00:00")


def examples(count):
    """Without shrinking, which takes minutes where each example starts processes."""
    return settings(
        max_examples=count,
        phases=[Phase.reuse, Phase.generate],
        deadline=None,
        suppress_health_check=list(HealthCheck),
    )


def sample(name):
    return load_table(FILES / name)


def correct(row, column, value):
    return Decision(row, column, "missing" if value is None else "correct", value)


def exclude(row):
    return Decision(row, None, "exclude")


@st.composite
def decisions(draw, rows, values):
    """`values` has a strategy for each column that may be edited."""
    places = st.tuples(st.sampled_from(list(rows)), st.sampled_from(list(values)))
    made = [
        correct(row, name, draw(values[name] | st.none()))
        for row, name in draw(st.lists(places, min_size=2, max_size=8, unique=True))
    ]
    return made + [exclude(row) for row in draw(st.sets(st.sampled_from(list(rows)), max_size=2))]


def carried_out(columns, made, stored, first_row=1):
    """`stored(name, value, old)` is what a cell should hold after a decision."""
    columns = {name: list(values) for name, values in columns.items()}
    for decision in made:
        if decision.column:
            values, at = columns[decision.column], decision.row - first_row
            values[at] = stored(decision.column, decision.value, values[at])
    gone = {decision.row - first_row for decision in made if decision.column is None}
    return {
        name: [value for at, value in enumerate(values) if at not in gone]
        for name, values in columns.items()
    }
