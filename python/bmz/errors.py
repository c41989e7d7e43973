"""What bmz raises, and what it warns with."""


class Error(Exception):
    """The base of bmz's exceptions. The message is the one that the program gives."""


class InputError(Error, ValueError):
    """A fault in what was given. The message names the cause and the place."""


class RunError(Error, RuntimeError):
    """A run that failed on valid input, as by a solver that does not converge."""


class SimulationWarning(UserWarning):
    """A result may be wrong. `kind` is the warning's name in the manual."""

    def __init__(self, text: str, kind: str = "") -> None:
        super().__init__(text)
        self.kind = kind
