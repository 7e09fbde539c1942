"""The refusals that all formats share."""

from collections.abc import Iterator
from contextlib import contextmanager

from shooting import limits
from shooting.errors import InputError


def damaged(kind: str) -> InputError:
    return InputError(f"The {kind} file is damaged or incomplete; save or download it again.")


def no_rows() -> InputError:
    return InputError("The file has a header but no rows; save it again with the data.")


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    """One sentence for the many ways in which a library can fail on a damaged file."""
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except MemoryError as error:
        raise limits.too_large_unpacked() from error
    # A panic in a library written in Rust is not an Exception.
    except BaseException as error:
        raise damaged(kind) from error
