"""Wires and lines, against Bessel functions and the telegrapher's equations."""

import cmath
import math
from collections.abc import Callable, Iterator

from runs import PROJECT, Solved, fixed_mesh, relative_error, worst

from validation import Row, Workspace, check, example, no_warnings

EPS0, MU0, COPPER = 8.8541878128e-12, 4e-7 * math.pi, 5.8e7
BESSEL = "Bessel functions"


def wire_impedance(omega: float, radius: float) -> complex:
    """The internal impedance of a metre of copper wire, by the continued fraction of I0 / I1."""
    square, ratio = 1j * omega * MU0 * COPPER * radius**2, 1 + 0j
    for n in range(2000, 0, -1):
        ratio = 2 * n + square / ratio
    return ratio / (2 * math.pi * radius**2 * COPPER)


def bare_wire(omega: float) -> complex:
    """Z of `round_wire.toml`."""
    return 10e-3 * wire_impedance(omega, 1e-3)


def shorted_coax(omega: float) -> complex:
    """Z of `coax.toml`."""
    logarithm = math.log(1.5 / 0.45) / (2 * math.pi)
    series = wire_impedance(omega, 0.45e-3) + 1j * omega * MU0 * logarithm
    shunt = 1j * omega * EPS0 * 2.25 * (1 - 4e-4j) / logarithm
    characteristic = cmath.sqrt(series / shunt)
    return characteristic * cmath.tanh(0.1 * shunt * characteristic)


def against(run: Solved, name: str, exact: Callable[[float], complex], limit: float) -> Row:
    """Judges R and L each by its own size, at all of the run's frequencies."""
    errors: list[float] = []
    for hertz, found in run.impedance.items():
        # At 0 Hz, a tiny frequency gives the closed form's limit.
        omega = 2 * math.pi * hertz or 1e-20
        errors += map(relative_error, found, [exact(omega).real, exact(omega).imag / omega])
    span = " to ".join(dict.fromkeys(f"{end(run.impedance):g}" for end in (min, max)))
    return Row(f"error of R and L at {span} Hz", name, worst(errors), limit)


@check
def round_wire(workspace: Workspace) -> Iterator[Row]:
    """The skin effect in an exact cylinder."""
    run = workspace.solve(example("round_wire"), *fixed_mesh("round_wire"))
    yield against(run, BESSEL, bare_wire, limit=1e-4)
    yield no_warnings(run)


@check
def coax(workspace: Workspace) -> Iterator[Row]:
    """A lossy, shorted line through its first resonance, by an adaptive sweep."""
    run = workspace.solve(example("coax"), *fixed_mesh("coax"))
    yield against(run, "line equations", shorted_coax, limit=1e-4)
    yield no_warnings(run)


@check
def wire_in_air(workspace: Workspace) -> Iterator[Row]:
    """A wire in a cylinder of air, as second-order tetrahedra from Gmsh."""
    case = PROJECT / "tests" / "physics" / "cases" / "wire_in_air.toml"
    mesh = workspace.mesh(case.with_suffix(".geo"))
    run = workspace.solve(case, f"geometry.file={mesh}")

    def exact(omega: float) -> complex:
        return 4e-3 * (wire_impedance(omega, 1e-3) + 1j * omega * MU0 * math.log(3) / (2 * math.pi))

    yield against(run, BESSEL, exact, limit=1e-3)
