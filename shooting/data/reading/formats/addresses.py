"""The addresses of a sheet's cells, such as B3. Rows and columns count from 0."""

from functools import lru_cache

from shooting.limits import MAX_SHEET_ROWS

Position = tuple[int, int]
SHEET_COLUMNS = 16_384


def letters(column: int) -> str:
    return letters(column // 26 - 1) + chr(ord("A") + column % 26) if column >= 0 else ""


@lru_cache(maxsize=4096)
def column_of(letters: str) -> int:
    return 26 * (column_of(letters[:-1]) + 1) + ord(letters[-1]) - ord("A") if letters else -1


def address(row: int, column: int) -> str:
    return f"{letters(column)}{row + 1}"


def position(address: str, row: int = 0) -> Position:
    """`row` stands in if the address has none."""
    address = address.upper().replace("$", "")
    column = address.rstrip("0123456789")
    return int(address[len(column) :] or row + 1) - 1, column_of(column)


def spans(area: str) -> tuple[range, range]:
    """The rows and the columns of an area such as B3:D9, B:D or 3:9, or of one cell."""
    first, _, last = area.partition(":")
    (top, left), (bottom, right) = position(first), position(last or first, MAX_SHEET_ROWS - 1)
    # A formula may name any two opposite corners.
    if top > bottom:
        top, bottom = bottom, top
    if left > right:
        left, right = right, left
    return range(top, bottom + 1), range(SHEET_COLUMNS) if left < 0 else range(left, right + 1)
