"""A circuit board, whose thin and skewed cells are the hardest for the iterative solver."""

from collections.abc import Iterator
from pathlib import Path

from runs import Solved, relative_error, worst

from validation import Row, Workspace, check, no_stalls, reference

BOARD = Path(__file__).with_name("board") / "board.toml"
BAND = "solve.frequencies=[0,1e5,1e8]"


def few_iterations(run: Solved, degree: int) -> Row:
    most = max(max(at["iterations"].values()) for at in run.summary["frequencies"])
    return Row(f"iterations of either step at degree {degree}", "", most, limit=60)


@check
def board_tetrahedra(workspace: Workspace) -> Iterator[Row]:
    """A spiral in 35 µm copper, as 3,019 tetrahedra, from 0 Hz to 100 MHz."""
    settings = ["mesh={elements='native',subdivisions=1}", BAND]
    runs = {degree: workspace.solve(BOARD, *settings, f"mesh.degree={degree}") for degree in (2, 3)}
    for degree, run in runs.items():
        yield few_iterations(run, degree)
    yield no_stalls(*runs.values())
    (row,) = reference("board")
    expected = float(row["resistance_ohm"]), float(row["inductance_h"])
    error = worst(map(relative_error, runs[3].impedance[0], expected))
    yield Row("error of R and L at degree 3", "NGSolve, in the same space", error, limit=2e-4)


def against_direct(workspace: Workspace, elements: str) -> Iterator[Row]:
    settings = ["geometry.file='hexahedra.msh'", f"mesh.elements={elements}", BAND]
    settings.append("mesh.subdivisions=1")
    runs = {degree: workspace.solve(BOARD, *settings, f"mesh.degree={degree}") for degree in (2, 3)}
    for degree, run in runs.items():
        yield few_iterations(run, degree)
    yield no_stalls(*runs.values())
    direct = workspace.solve(BOARD, *settings, "mesh.degree=2", "solve.solver=direct")
    errors = [
        relative_error(*pair)
        for hertz, expected in direct.impedance.items()
        for pair in zip(runs[2].impedance[hertz], expected, strict=True)
    ]
    yield Row("error of R and L at degree 2", "the direct solver", worst(errors), limit=1e-8)


@check
def board_hexahedra(workspace: Workspace) -> Iterator[Row]:
    """The same spiral as 1,218 hexahedra and 238 prisms."""
    yield from against_direct(workspace, "native")


@check
def board_patches(workspace: Workspace) -> Iterator[Row]:
    """Those hexahedra and prisms, split into spline patches."""
    yield from against_direct(workspace, "patches")
