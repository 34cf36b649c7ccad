"""The exceptions, one for each of the program's exit codes."""

from pathlib import Path


class CotreeError(Exception):
    """A failure, with the program's own message."""

    exit_code: int | None = None
    """The exit code, if the program ran."""
    folder: Path | None = None
    """The results folder, if there is one. What was finished can be read from it."""


class InputError(CotreeError, ValueError):
    """The case, an option or a results folder was refused."""


class NotConvergedError(CotreeError):
    """A frequency did not converge. The others are kept."""


class AccuracyError(CotreeError):
    """A limit stopped the refinement short of `mesh.accuracy`. The results are kept."""


class StoppedError(CotreeError):
    """A signal stopped the run. `resume=True` goes on."""


class CotreeWarning(UserWarning):
    """One of the program's warnings."""


BY_EXIT_CODE: dict[int, type[CotreeError]] = {
    2: InputError,
    3: NotConvergedError,
    4: AccuracyError,
    75: StoppedError,
}
