"""Parts like the examples of Palace, on coarse meshes, against closed forms."""

import cmath
import math
from collections.abc import Iterator
from pathlib import Path

from runs import Solved, read_table, relative_error, worst

from validation import Row, Workspace, check

CASES = Path(__file__).parent / "port_cases"
EPS0, MU0 = 8.8541878128e-12, 4e-7 * math.pi


def solve_meshed(workspace: Workspace, name: str) -> Solved:
    mesh = workspace.mesh(CASES / f"{name}.geo")
    return workspace.solve(CASES / f"{name}.toml", f"geometry.file={mesh}")


def column(run: Solved, table: str, name: str) -> list[float]:
    return [float(row[name]) for row in read_table(run.folder / f"{table}.csv")]


def elliptic(modulus: float) -> float:
    """The complete elliptic integral K, by the arithmetic-geometric mean."""
    a, b = 1.0, math.sqrt(1 - modulus**2)
    for _ in range(10):
        a, b = (a + b) / 2, math.sqrt(a * b)
    return math.pi / (2 * a)


@check
def rings(workspace: Workspace) -> Iterator[Row]:
    """Two concentric flat rings in a large can, with a port across a gap in each."""
    inner, mutual, _, outer = column(solve_meshed(workspace, "rings"), "impedance", "inductance_h")
    small, large, width = 10e-6, 100e-6, 1e-6
    # A flat strip acts as a round wire whose radius is a quarter of its width.
    own = [MU0 * radius * (math.log(32 * radius / width) - 2) for radius in (small, large)]
    error = worst(map(relative_error, (inner, outer), own))
    yield Row("error of each ring's L", "μ₀ r (ln(32 r / w) − 2)", error, limit=0.05)
    ratio = (small / large) ** 2
    expected = MU0 * math.pi * large * ratio / 2 * (1 + 3 * ratio / 8 + 15 * ratio**2 / 64)
    yield Row("error of the mutual L", "two filaments", relative_error(mutual, expected), 0.02)


@check
def spheres(workspace: Workspace) -> Iterator[Row]:
    """The capacitance matrix of two balls in open space."""
    found = column(solve_meshed(workspace, "spheres"), "admittance", "capacitance_f")
    a, b, c = 0.01, 0.02, 0.05
    u = math.acosh((c**2 - a**2 - b**2) / (2 * a * b))
    scale = 4 * math.pi * EPS0 * a * b * math.sinh(u)

    def own(near: float, far: float) -> float:
        terms = (near * math.sinh(n * u) + far * math.sinh((n + 1) * u) for n in range(40))
        return scale * sum(1 / term for term in terms)

    mutual = -scale / c * sum(1 / math.sinh(n * u) for n in range(1, 40))
    error = worst(map(relative_error, found, [own(a, b), mutual, mutual, own(b, a)]))
    yield Row("error of the matrix's entries", "the series of images", error, limit=5e-3)


@check
def coplanar(workspace: Workspace) -> Iterator[Row]:
    """Two coplanar waveguides on sapphire, with four ports between their strips and ground."""
    run = workspace.solve(CASES / "coplanar.toml")
    parts = column(run, "impedance", "resistance_ohm"), column(run, "impedance", "reactance_ohm")
    own, through, beside, _ = list(map(complex, *parts))[:4]
    index = math.sqrt((1 + math.sqrt(9.3 * 11.5)) / 2)
    modulus = 30 / (30 + 2 * 18)
    ohms = math.sqrt(MU0 / EPS0) / (4 * index) * elliptic(math.sqrt(1 - modulus**2))
    ohms /= elliptic(modulus)
    angle = 2 * math.pi * 4e9 * math.sqrt(MU0 * EPS0) * index * 4e-3
    error = relative_error(cmath.sqrt(own**2 - through**2), ohms)
    yield Row("error of the line's impedance", "conformal mapping", error, limit=0.03)
    error = relative_error(cmath.acos(own / through), angle)
    yield Row("error of its phase", "conformal mapping", error, limit=0.02)
    yield Row("coupling to the other line", "", abs(beside / through), limit=0.02)
