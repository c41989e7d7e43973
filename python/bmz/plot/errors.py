"""The one error that bad input gives."""

from contextlib import contextmanager
from pathlib import Path
from typing import Iterator


class InputError(Exception):
    """Its message names the cause and the place."""


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns whatever a missing or damaged file raises into an InputError that names the file."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}.") from error
    except (ValueError, LookupError, SyntaxError, TypeError) as error:
        raise InputError(f"'{path}' is damaged, or bmz did not write it ({error}).") from error
