"""The one error that bad input gives."""

from contextlib import contextmanager
from pathlib import Path
from typing import Iterator

from ..errors import InputError

__all__ = ["InputError", "reading"]


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turns whatever a missing or damaged file raises into an InputError that names the file."""
    try:
        yield
    except InputError:
        raise
    except OSError as error:
        raise InputError(f"cannot read '{path}': {error.strerror}.") from error
    except (ValueError, LookupError, SyntaxError, TypeError) as error:
        raise InputError(f"'{path}' is damaged, or bmz did not write it ({error}).") from error
