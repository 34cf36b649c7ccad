"""Runs cotree, or any other command, and measures it."""

import csv
import json
import math
import os
import re
import shlex
import subprocess
import threading
import time
import tomllib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

PROJECT = Path(__file__).resolve().parent.parent
COIL = PROJECT / "config" / "planar_coil.toml"
DEFAULT_COTREE = Path(os.environ.get("COTREE", PROJECT / "target" / "release" / "cotree"))
# Open MPI otherwise refuses root, as in a container, and more ranks than cores.
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
}


class RunFailed(Exception):
    """A command ended with an error."""


def worst(errors: Iterable[float]) -> float:
    """The largest error. Unlike `max`, it gives NaN if any is NaN, or if nothing was compared."""
    errors = list(errors)
    return math.nan if not errors or any(map(math.isnan, errors)) else max(errors)


def relative_error(value: complex, expected: complex) -> float:
    return 0.0 if value == expected else abs(value - expected) / abs(expected or math.nan)


@dataclass
class Targets:
    """Prints each figure beside its target, and remembers those that missed it."""

    missed: list[str] = field(default_factory=list)

    def judge(
        self, what: str, value: float, *, least: float = -math.inf, most: float = math.inf
    ) -> None:
        bound = f"at least {least:g}" if math.isfinite(least) else f"at most {most:g}"
        is_met = least <= value <= most
        print(f"- {what}: {value:.3g} ({bound}: {'met' if is_met else 'MISSED'})", flush=True)
        if not is_met:
            self.missed.append(f"{what} is {value:.3g}, and must be {bound}")

    def conclude(self) -> None:
        """Ends the script with exit code 1 if any target was missed."""
        if self.missed:
            raise SystemExit("\n".join(f"missed: {target}" for target in self.missed))


def read_table(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as table:
        return list(csv.DictReader(table))


@dataclass(frozen=True)
class Cost:
    """Of a command from launch to exit: wall time, and the peaks of its processes, added."""

    seconds: float
    megabytes: float


def measure(command: Sequence[str | Path], log: Path, sample_memory: bool = True) -> Cost:
    """Runs `command` with its output in `log`. Sampling its memory takes time from a busy core."""
    log.parent.mkdir(parents=True, exist_ok=True)
    peaks: dict[int, float] = {}
    done = threading.Event()

    def watch(root: int) -> None:
        while sample_memory and not done.wait(0.1):
            peaks.update(_peaks_below(root))

    with log.open("w") as output:
        started = time.perf_counter()
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            env=MPI_ENVIRONMENT | os.environ,
        )
        watcher = threading.Thread(target=watch, args=[process.pid], daemon=True)
        watcher.start()
        status = process.wait()
        seconds = time.perf_counter() - started
    done.set()
    watcher.join()
    if status != 0:
        tail = "\n".join(log.read_text(errors="replace").splitlines()[-15:])
        raise RunFailed(f"{shlex.join(map(str, command))} ended with {status}:\n{tail}")
    return Cost(seconds, sum(peaks.values()))


def _peaks_below(pid: int) -> dict[int, float]:
    """The peak resident memory in MB of a process and of all that descend from it."""
    peaks = {}
    with suppress(OSError):  # A process may end at any moment.
        for line in Path(f"/proc/{pid}/status").read_text().splitlines():
            if line.startswith("VmHWM:"):
                peaks[pid] = int(line.split()[1]) * 1024 / 1e6
        for children in Path(f"/proc/{pid}/task").glob("*/children"):
            for child in children.read_text().split():
                peaks.update(_peaks_below(int(child)))
    return peaks


@dataclass(frozen=True)
class Answer:
    """What any solver made of one port at one frequency."""

    solver: str
    cost: Cost
    unknowns: int
    iterations: int
    resistance: float
    inductance: float

    def error(self, resistance: float, inductance: float) -> float:
        """The larger of the relative errors against these values."""
        pairs = [(self.resistance, resistance), (self.inductance, inductance)]
        return worst(relative_error(*pair) for pair in pairs)


@dataclass(frozen=True)
class Solved:
    """A finished run of cotree."""

    cost: Cost
    folder: Path
    summary: dict[str, Any]
    # By frequency: the first port's own resistance and inductance.
    impedance: dict[float, tuple[float, float]]

    @property
    def unknowns(self) -> int:
        return int(self.summary["dofs"]["vector"])

    @property
    def iterations(self) -> list[int]:
        return [at["iterations"]["maxwell"] for at in self.summary["frequencies"]]

    def answer(self) -> Answer:
        """At the first frequency."""
        values = next(iter(self.impedance.values()))
        return Answer("cotree", self.cost, self.unknowns, self.iterations[0], *values)


@dataclass(frozen=True)
class Cotree:
    """How to start cotree."""

    program: Path
    launcher: str = "mpirun"
    # Without it the memory is the ranks' own account, which leaves out the launcher.
    sample_memory: bool = True

    def solve(self, case: Path, ranks: int, folder: Path, settings: Sequence[str]) -> Solved:
        """Solves `case` with no field files, under `settings` of the form key=value."""
        if not self.program.is_file():
            raise RunFailed(f"{self.program} does not exist: run scripts/quickstart.sh first")
        command: list[str | Path] = [*shlex.split(self.launcher), "-n", str(ranks), self.program]
        command += ["solve", case, "-o", folder, "--overwrite"]
        command += _options(["output.fields=[]", *settings])
        cost = measure(command, folder.with_name(folder.name + ".log"), self.sample_memory)
        summary = json.loads((folder / "summary.json").read_text())
        impedance: dict[float, tuple[float, float]] = {}
        for row in read_table(folder / "impedance.csv"):
            values = float(row["resistance_ohm"]), float(row["inductance_h"])
            impedance.setdefault(float(row["frequency_hz"]), values)
        # Sampling from outside can miss a last peak, and sees no other node.
        megabytes = max(cost.megabytes, summary["peak_memory_mb"])
        return Solved(Cost(cost.seconds, megabytes), folder, summary, impedance)

    def estimate(self, case: Path, ranks: int, settings: Sequence[str]) -> tuple[float, float]:
        """The MB that `cotree check` expects in all, and on the largest rank."""
        command: list[str | Path] = [self.program, "check", case, "-n", str(ranks)]
        done = subprocess.run(command + _options(settings), capture_output=True, text=True)
        sizes = re.search(r"([\d.]+) ([MG])B in all, ([\d.]+) ([MG])B on the largest", done.stdout)
        if not sizes:
            raise RunFailed(f"cotree check gave no estimate for {case}:\n{done.stderr}")
        total, largest = (float(sizes[k]) * (1e3 if sizes[k + 1] == "G" else 1) for k in (1, 3))
        return total, largest


def _options(settings: Sequence[str]) -> list[str | Path]:
    return [word for setting in settings for word in ("--set", setting)]


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """Prints a Markdown table."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    for row in [header, ["-" * width for width in widths], *rows]:
        print("|", " | ".join(map(str.ljust, row, widths)), "|")
    print(flush=True)


def fixed_mesh(example: str) -> list[str]:
    """The settings that put an example on a fixed mesh; none if it has one of its own."""
    table = PROJECT / "tests" / "reference" / "example_meshes.toml"
    return list(tomllib.loads(table.read_text()).get(example, []))
