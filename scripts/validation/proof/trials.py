"""Solves a part, and holds its estimates against its true errors."""

import math
import resource
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from runs import Solved, read_table

from validation import Workspace
from validation.proof import conductors, lines, meshed, ports, sections, windings
from validation.proof.part import Part

PARTS = [part for of in (conductors, lines, windings, sections, ports, meshed) for part in of.PARTS]
COLUMNS = {
    "R": ("impedance", "resistance_ohm", "resistance"),
    "L": ("impedance", "inductance_h", "inductance"),
    "C": ("admittance", "capacitance_f", "capacitance"),
}
# Below this, the estimate promises nothing.
LEAST_ERROR = 1e-4
# An error counts as known only if it is this many times the reference's uncertainty.
CERTAINTY = 3


@dataclass(frozen=True)
class Point:
    """One quantity at one frequency."""

    quantity: str
    hertz: float
    error: float
    estimate: float


@dataclass(frozen=True)
class Trial:
    """One run of a part, on a fixed mesh or to an accuracy."""

    part: Part
    mesh: str
    accuracy: float | None
    points: list[Point]
    unknowns: int
    cpu_seconds: float
    run: Solved

    @property
    def error(self) -> float:
        return max(point.error for point in self.points)

    @property
    def estimate(self) -> float:
        return max(point.estimate for point in self.points)

    @property
    def is_met(self) -> bool:
        """Whether a refining run says that it has met its accuracy."""
        return bool(self.run.summary["accuracy"]["met"])

    @property
    def known(self) -> list[Point]:
        least = max(LEAST_ERROR, CERTAINTY * self.part.uncertainty)
        return [point for point in self.points if point.error > least]

    @property
    def understatement(self) -> float:
        """The most that a true error exceeds its estimate. Errors above 50 % count as 50 %."""
        ratios = (min(point.error, 0.5) / max(point.estimate, 1e-300) for point in self.known)
        return max(ratios, default=0)

    @property
    def overstatement(self) -> float:
        """The most that an estimate exceeds the largest true error in the band."""
        return max((point.estimate / self.error for point in self.known), default=0)


def worst_combination(found: np.ndarray, expected: np.ndarray, floor: float) -> float:
    """The largest relative error of xᵀ A x. `floor` times the diagonal keeps that finite."""
    scale = np.linalg.cholesky(expected + floor * np.diag(np.diag(expected)))
    difference = np.linalg.solve(scale, np.linalg.solve(scale, found - expected).T)
    return float(np.abs(np.linalg.eigvalsh(difference)).max())


def points(part: Part, run: Solved) -> list[Point]:
    found = []
    for at in run.summary["frequencies"]:
        hertz = at["frequency_hz"]
        for quantity, values in part.reference(hertz).items():
            (file, column, key), expected = COLUMNS[quantity], np.atleast_2d(values)
            rows = read_table(run.folder / f"{file}.csv")
            entries = [float(row[column]) for row in rows if float(row["frequency_hz"]) == hertz]
            matrix = np.reshape(entries, expected.shape)
            error = worst_combination(matrix, expected, 1e-4 if quantity == "R" else 0)
            estimates = at["error_estimate"]
            if quantity != "R" and hertz > 0:
                # A reactance is held against the sum of the two energies, whose difference it is.
                magnetic, electric = at["magnetic_energy_j"], at["electric_energy_j"]
                error *= abs(magnetic - electric) / (magnetic + electric)
            # A coarse mesh may put the frequency on the other side of a resonance.
            other = {"L": "capacitance", "C": "inductance"}.get(quantity)
            estimate = estimates.get(key, estimates.get(other, 0))
            found.append(
                Point(quantity, hertz, error if math.isfinite(error) else math.inf, estimate)
            )
    return found


def write_case(part: Part, workspace: Workspace) -> tuple[Path, list[str]]:
    """The case's file, and the settings that complete it."""
    workspace.folder.mkdir(parents=True, exist_ok=True)
    case = workspace.folder / f"{part.name}.toml"
    case.write_text(f"solve.frequencies = {list(part.frequencies)}\n{part.case}")
    if not part.script:
        return case, list(part.settings)
    script = case.with_suffix(".geo")
    script.write_text(part.script)
    return case, [*part.settings, f"geometry.file={workspace.mesh(script)}"]


def accuracies(part: Part) -> list[float]:
    return [wanted for wanted in (1e-2, 1e-3) if wanted >= CERTAINTY * part.uncertainty]


def trials(part: Part, workspace: Workspace, meshes: list[str | float]) -> list[Trial]:
    """A number among `meshes` is an accuracy to refine to, and a text is the value of `mesh`."""
    (case, settings), done = write_case(part, workspace), []
    for mesh in meshes:
        text, accuracy = (mesh, None) if isinstance(mesh, str) else (f"{{accuracy={mesh}}}", mesh)
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        run = workspace.solve(case, *settings, f"mesh={text}")
        seconds = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before
        done.append(Trial(part, text, accuracy, points(part, run), run.unknowns, seconds, run))
    return done
