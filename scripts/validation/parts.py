"""Engineering parts, against measurements, another solver and the balance of power."""

import math
from collections.abc import Iterator

from runs import fixed_mesh, read_table, relative_error, worst

from validation import Row, Workspace, check, example, no_warnings, reference


@check
def accurate_coil(workspace: Workspace) -> Iterator[Row]:
    """The planar coil on a mesh that resolves its corners and its skin."""
    run = workspace.solve(example("accurate_coil"), *fixed_mesh("accurate_coil"))
    for row in reference("converged_coil"):
        hertz = float(row["frequency_hz"])
        expected = float(row["resistance_ohm"]), float(row["inductance_h"])
        error = worst(map(relative_error, run.impedance[hertz], expected))
        yield Row(f"error of R and L at {hertz:g} Hz", "NGSolve, extrapolated", error, limit=1e-3)
    yield no_warnings(run)


@check
def team7(workspace: Workspace) -> Iterator[Row]:
    """TEAM problem 7: a coil over an aluminium plate with a hole."""
    run = workspace.solve(example("team7"))
    # In gauss, by line and millimetre. The table's part at 90 degrees is minus the imaginary one.
    computed = {
        (row["probe"], round(1e3 * float(row["x"]))): 1e4
        * complex(float(row["Bz_re"]), -float(row["Bz_im"]))
        for row in read_table(run.folder / "probes.csv")
    }
    for line in ["A1-B1", "A2-B2"]:
        measured = {
            int(row["x_mm"]): complex(float(row["bz_wt0_gauss"]), float(row["bz_wt90_gauss"]))
            for row in reference("team7_bz_50hz")
            if row["line"] == line
        }
        squares = [abs(computed[line, x] - value) ** 2 for x, value in measured.items()]
        error = math.sqrt(sum(squares) / len(squares)) / max(map(abs, measured.values()))
        yield Row(f"rms error of Bz on {line}, over its peak", "Fujiwara and Nakata", error, 0.03)
    yield no_warnings(run)


@check
def planar_transformer(workspace: Workspace) -> Iterator[Row]:
    """Two windings on a ferrite core, which must be passive and tightly coupled."""
    run = workspace.solve(
        example("planar_transformer"), *fixed_mesh("planar_transformer"), "solve.frequencies=[1e3]"
    )
    (at,) = run.summary["frequencies"]
    power = sum(
        (complex(*port["voltage"]) * complex(*port["current"]).conjugate()).real / 2
        for port in at["terminals"].values()
    )
    yield Row("error of the ports' power", "the loss", relative_error(power, at["loss_w"]), 1e-4)

    def coupling(column: str) -> float:
        table = read_table(run.folder / "impedance.csv")
        own, mutual, _, other = (float(row[column]) for row in table)
        return mutual / (math.sqrt(own) * math.sqrt(other))

    yield Row("size of R12 over √(R11 R22)", "passivity", abs(coupling("resistance_ohm")), limit=1)
    yield Row("coupling factor", "passivity", coupling("inductance_h"), limit=1)
    yield Row("1 − coupling factor", "", 1 - coupling("inductance_h"), limit=0.1)
    yield no_warnings(run)
