"""An SPSS file with the decided cells and rows changed."""

from collections.abc import Sequence

from shooting.data.deciding.decisions import Decision
from shooting.data.table import Table
from shooting.export.corrected.account import Account
from shooting.export.corrected.new_values import widened
from shooting.export.corrected.statistical.recoding import Change, Recoding
from shooting.export.corrected.statistical.spss_cases import Cases
from shooting.export.corrected.statistical.spss_dictionary import Dictionary

_LONGEST_LABEL = 120


def corrected_spss(
    content: bytes, table: Table, decisions: Sequence[Decision], account: Account
) -> bytes:
    recoding = Recoding(content, table, decisions, account)
    dictionary = Dictionary(content)
    cases = Cases(content, dictionary, len(table.frame))
    recoding.check_shape(len(table.frame), len(dictionary.variables))
    for change in recoding.changes(_LONGEST_LABEL, dictionary.is_missing):
        variable = dictionary.variables[change.place]
        if variable.width:
            _make_room(dictionary, cases, change, account)
        slot = dictionary.slot_of(variable)
        for at, value in change.values.items():
            if variable.width:
                cases.set_text(at, slot, variable.padded(value or b""))
            else:
                cases.set_number(at, slot, value)
        for code, label in change.labels.items():
            dictionary.add_label(variable, code, label)
    return dictionary.written(int(recoding.kept.sum())) + cases.written(recoding.kept)


def _make_room(dictionary: Dictionary, cases: Cases, change: Change, account: Account) -> None:
    variable = dictionary.variables[change.place]
    change.check_lengths(dictionary.widest(variable))
    width = max((len(text or b"") for text in change.values.values()), default=0)
    if width > variable.width:
        widened(change.name, f"A{variable.width}", f"A{width}", account)
        end, before = dictionary.slot_of(variable) + len(variable.records), len(variable.records)
        dictionary.widen(variable, width)
        cases.insert_blanks(end, len(variable.records) - before)
