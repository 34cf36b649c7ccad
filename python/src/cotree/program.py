"""Finds the `cotree` program, runs it, and turns what it prints into progress and exceptions."""

import json
import os
import re
import selectors
import shlex
import shutil
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from cotree.errors import BY_EXIT_CODE, CotreeError, CotreeWarning

PathLike: TypeAlias = str | os.PathLike[str]
Launcher: TypeAlias = str | Sequence[str] | None
Progress: TypeAlias = bool | Callable[[str], object] | None

SRUN = ["srun", "--mpi=pmix", "--kill-on-bad-exit"]
# A run shows its progress unasked once it has taken this long. A shorter wait would fill the screen
# in a loop of quick solves.
QUIET_SECONDS = 5.0
# How long an interrupted launcher gets to end its ranks, before it is killed.
GRACE_SECONDS = 10.0
# A message runs until the next one, or until the launcher adds words of its own.
MESSAGE = re.compile(
    r"^(warning|error|stopped): (.*?)(?=^(?:warning: |error: |stopped: |-{20}|={20}|srun: )|\Z)",
    re.MULTILINE | re.DOTALL,
)


def executable() -> str:
    """The program: `$COTREE`, or else `cotree` on the PATH or where cargo installs it."""
    given = os.environ.get("COTREE")
    cargo = Path(os.environ.get("CARGO_HOME", "~/.cargo"), "bin", "cotree").expanduser()
    for name in [given] if given else ["cotree", str(cargo)]:
        if found := shutil.which(name):
            return str(Path(found).absolute())
    if given:
        raise CotreeError(f"COTREE is set to {given}, which is not a program")
    raise CotreeError("cannot find the cotree program; put it on the PATH, or set COTREE to it")


def launch_words(ranks: int, launcher: Launcher) -> list[str]:
    """What goes before the program to start that many ranks."""
    if ranks < 1:
        raise ValueError(f"ranks must be at least 1, but is {ranks}")
    if launcher is None:
        if ranks == 1:
            return []
        in_job = "SLURM_JOB_ID" in os.environ
        launcher = os.environ.get("COTREE_LAUNCHER") or ("srun" if in_job else "mpirun")
    words = shlex.split(launcher) if isinstance(launcher, str) else list(launcher)
    return [*(SRUN if words == ["srun"] else words), "-n", str(ranks)]


def run(
    arguments: Sequence[PathLike],
    *,
    ranks: int = 1,
    launcher: Launcher = None,
    progress: Progress = False,
) -> str:
    """Runs a command to its end, and returns its standard output."""
    command: list[PathLike] = [*launch_words(ranks, launcher), executable(), *arguments]
    with tempfile.TemporaryFile() as complaints:
        try:
            process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=complaints
            )
        except OSError as cause:
            raise CotreeError(f"cannot start {command[0]}: {cause.strerror}") from cause
        with process:
            try:
                said = _follow(process, progress)
                code = process.wait()
            finally:
                _end(process)
        complaints.seek(0)
        _report(code, complaints.read().decode(errors="replace"))
    return said


def schema() -> dict[str, Any]:
    """The JSON Schema of the case file, which defines every key."""
    found: dict[str, Any] = json.loads(run(["schema"]))
    return found


def _follow(process: "subprocess.Popen[bytes]", progress: Progress) -> str:
    """Reads the standard output as it comes, and passes its lines on."""
    assert process.stdout is not None
    show = progress if callable(progress) else lambda line: print(line, file=sys.stderr, flush=True)
    from_time = time.monotonic() + (QUIET_SECONDS if progress is None else 0)
    output, shown = bytearray(), 0
    with selectors.DefaultSelector() as selector:
        selector.register(process.stdout, selectors.EVENT_READ)
        while True:
            if selector.select(timeout=0.5):
                if not (chunk := os.read(process.stdout.fileno(), 1 << 16)):
                    return output.decode(errors="replace")
                output += chunk
            if progress is not False and time.monotonic() >= from_time:
                whole = output.rfind(b"\n") + 1
                for line in output[shown:whole].decode(errors="replace").splitlines():
                    show(line)
                shown = whole


def _end(process: "subprocess.Popen[bytes]") -> None:
    """Leaves no solve running after an exception, such as that of Ctrl-C."""
    if process.poll() is None:
        process.terminate()
        try:
            process.wait(GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()


def _report(code: int, complaints: str) -> None:
    messages = [(kind, text.strip()) for kind, text in MESSAGE.findall(complaints)]
    for kind, text in messages:
        if kind == "warning":
            warnings.warn(text, CotreeWarning, stacklevel=_caller_depth())
    if code == 0:
        return
    if failure := next((text for kind, text in messages if kind != "warning"), None):
        error = BY_EXIT_CODE.get(code, CotreeError)(failure)
    else:
        # The launcher failed, or something killed the program, so the code is not one of its own.
        how = f"signal {-code}" if code < 0 else f"exit code {code}"
        error = CotreeError(f"cotree ended with {how}\n{complaints[-4000:]}".strip())
    error.exit_code = code
    raise error


def _caller_depth() -> int:
    """The stack level, as seen from this function's caller, of the first frame of the user's."""
    frame, depth = sys._getframe(1), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, depth = frame.f_back, depth + 1
    return depth
