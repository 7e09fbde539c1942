"""One sentence for the many ways in which a library can fail on a damaged file."""

from collections.abc import Iterator
from contextlib import contextmanager

from shooting.errors import InputError


def damaged(kind: str) -> InputError:
    return InputError(f"The {kind} file is damaged or incomplete; save or download it again.")


@contextmanager
def refusing_damage(kind: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    # A panic in a library written in Rust is not an Exception.
    except BaseException as error:
        raise damaged(kind) from error
