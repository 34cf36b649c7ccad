"""Layouts with no mesh keys, against axisymmetric solves and measurements."""

import math
from collections.abc import Iterator
from pathlib import Path

from runs import Solved, read_table, relative_error, worst

from validation import Row, Workspace, check, reference

CASES = Path(__file__).with_name("layout_cases")
RINGS = "NGSolve, axisymmetric"
COLUMNS = {"R": "resistance_ohm", "L": "inductance_h"}

Matrices = dict[tuple[float, str, str], dict[str, float]]


def fits(*runs: Solved) -> Row:
    return Row("GB of memory", "", max(run.cost.megabytes for run in runs) / 1e3, limit=16)


def by_entry(rows: list[dict[str, str]]) -> Matrices:
    return {
        (float(row["frequency_hz"]), row["row"], row["column"]): {
            name: float(row[column]) for name, column in COLUMNS.items()
        }
        for row in rows
    }


def leakages(matrices: Matrices) -> list[float]:
    """The inductance of each pair of rings in opposition, at each frequency."""
    return [
        matrices[hertz, a, a]["L"] + matrices[hertz, b, b]["L"] - 2 * matrices[hertz, a, b]["L"]
        for hertz, a, b in sorted(matrices)
        if a < b
    ]


def rings(workspace: Workspace, part: str) -> Iterator[Row]:
    run = workspace.solve(CASES / f"{part}.toml")
    found = by_entry(read_table(run.folder / "impedance.csv"))
    expected = by_entry([row for row in reference("rings") if row["part"] == part])
    for name, limit in (("L", 0.01), ("R", 0.02)):
        errors = [
            abs(found[hertz, a, b][name] - values[name]) / expected[hertz, a, a][name]
            for (hertz, a, b), values in expected.items()
        ]
        yield Row(f"error of {name}, over its row's diagonal", RINGS, worst(errors), limit)
    if part == "pot_core":
        pairs = zip(leakages(found), leakages(expected), strict=True)
        yield Row("error of the leakage", RINGS, worst(relative_error(*p) for p in pairs), 0.02)
    yield fits(run)


@check
def layout_ring(workspace: Workspace) -> Iterator[Row]:
    """A ring of thin copper in open space, from 1 Hz to 10 MHz."""
    yield from rings(workspace, "ring")


@check
def layout_shielded(workspace: Workspace) -> Iterator[Row]:
    """Three rings over ferrite and aluminium."""
    yield from rings(workspace, "shielded")


@check
def layout_pot_core(workspace: Workspace) -> Iterator[Row]:
    """Four rings in a gapped pot core."""
    yield from rings(workspace, "pot_core")


def coil_case(coil: dict[str, str]) -> str:
    """At 1 kHz, which is far below both the skin effect and the resonance."""
    heights = [float(z) for z in coil["layer_heights_mm"].split()]
    layers = [
        f'{{ name = "{index}", z = [{z - 0.015}, {z + 0.015}], region = "copper" }}'
        for index, z in enumerate(heights)
    ]
    return f"""
solve.frequencies = [1e3]
[geometry]
unit = "mm"
layout.layer = [{", ".join(layers)}]
[[geometry.layout.coil]]
name = "L"
layers = {[str(index) for index in range(len(heights))]}
shape = "circle"
turns = {coil["turns"]}
width = {coil["width_mm"]}
gap = {coil["gap_mm"]}
outer_diameter = {coil["outer_diameter_mm"]}
"""


@check
def layout_board_coils(workspace: Workspace) -> Iterator[Row]:
    """Nine round coils on two, four and six layers."""
    workspace.folder.mkdir(parents=True, exist_ok=True)
    runs = []
    for number, coil in enumerate(reference("board_coils"), 1):
        case = workspace.folder / f"coil_{number}.toml"
        case.write_text(coil_case(coil))
        runs.append(workspace.solve(case))
        error = relative_error(runs[-1].impedance[1e3][1], float(coil["inductance_uh"]) * 1e-6)
        yield Row(f"error of L of coil {number}", "measured", error, limit=0.025)
    yield fits(*runs)


@check
def layout_spiral(workspace: Workspace) -> Iterator[Row]:
    """An octagonal spiral of five turns, to 1 % from 0 Hz to 100 MHz."""
    run = workspace.solve(CASES / "octagon.toml")
    estimates = [
        math.nan if value is None else value
        for at in run.summary["frequencies"]
        for name, value in at["error_estimate"].items()
        if name in ("resistance", "inductance")
    ]
    yield Row("estimated error of R and L", "", worst(estimates), limit=0.01)
    yield Row("millions of unknowns", "", run.unknowns / 1e6, limit=1.5)
    yield fits(run)
