"""Each format's writer, with the checks that its file must pass before anyone gets it."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from shooting.data.deciding.decisions import Decision, excluded_rows
from shooting.data.reading.formats.archives import unpack
from shooting.data.table import Reading, Table
from shooting.errors import InputError
from shooting.export.corrected.account import Account, Progress
from shooting.export.corrected.check.evidence import Difference, Evidence
from shooting.export.corrected.check.parquet import check_parquet
from shooting.export.corrected.check.statistical import check_statistical
from shooting.export.corrected.check.table import check_surroundings, check_table
from shooting.export.corrected.check.text import check_text
from shooting.export.corrected.check.workbook import check_workbook
from shooting.export.corrected.new_workbook import new_workbook
from shooting.export.corrected.parquet import corrected_parquet
from shooting.export.corrected.statistical.spss import corrected_spss
from shooting.export.corrected.statistical.stata import corrected_stata
from shooting.export.corrected.text import corrected_text
from shooting.export.corrected.xlsx.workbook import corrected_xlsx
from shooting.wording import named, quoted

_REMEDY = "save the original again with its own program, and apply the log of decisions to that"


class Format(NamedTuple):
    write: Callable[[bytes, Table, Sequence[Decision], Account], bytes]
    check_the_rest: Callable[[Evidence], None]
    """Of all that the table does not show."""
    is_new_workbook: bool = False
    keeps_levels: bool = False
    """Whether a category stays in the file when no row has it."""

    def proven(
        self, table: Table, decisions: Sequence[Decision], progress: Progress | None
    ) -> tuple[bytes, list[str]]:
        """The file and the notes on it."""
        account, original = Account(progress) if progress else Account(), _unpacked(table)
        try:
            account.progress(0, "Writing")
            content = self.write(original, table, decisions, account)
            account.progress(0.65, "Reading it back")
            evidence = Evidence(table, decisions, original, content, account, self.is_new_workbook)
            check_table(evidence)
            account.progress(0.9, "Comparing the rest")
            self.check_the_rest(evidence)
        except Difference as difference:
            raise InputError(
                f"The corrected file failed its check: {difference}. Change that decision, or "
                f"{_REMEDY}."
            ) from None
        except InputError:
            raise
        except Exception as error:  # The readers forgive flaws in a file that an editor cannot.
            raise InputError(
                f"The cells of this {table.reading.format} file cannot be found for certain, so it "
                f"cannot be corrected; {_REMEDY}."
            ) from error
        return content, account.notes + (
            _left_levels(table, decisions) if self.keeps_levels else []
        )


NEW_WORKBOOK = Format(new_workbook, check_surroundings, is_new_workbook=True)
_BY_SUFFIX = {
    "parquet": Format(corrected_parquet, check_parquet, keeps_levels=True),
    "dta": Format(corrected_stata, check_statistical, keeps_levels=True),
    "sav": Format(corrected_spss, check_statistical, keeps_levels=True),
}


def own(reading: Reading) -> Format:
    if reading.delimited:
        return Format(corrected_text, check_text)
    return _BY_SUFFIX.get(reading.own_suffix, Format(corrected_xlsx, check_workbook))


def _unpacked(table: Table) -> bytes:
    return unpack(table.content, Reading())


def _left_levels(table: Table, decisions: Sequence[Decision]) -> list[str]:
    """A category may be a participant's name."""
    gone, notes = table.frame.index.isin(excluded_rows(decisions)), []
    for name, column in table.frame.select_dtypes("category").items():
        if left := sorted(set(column[gone].dropna()) - set(column[~gone].unique()), key=str):
            notes.append(
                f"The categories of {quoted(name)} may still list {named(left)}, which only "
                "excluded rows had."
            )
    return notes
