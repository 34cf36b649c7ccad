"""Other people's boards and chips, with no mesh keys.

Their files are not part of cotree. These checks exist only if COTREE_LAYOUTS names a folder that
holds them, as docs/layout-meshes.md describes.
"""

import cmath
import json
import math
import os
import re
import subprocess
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from runs import Solved, relative_error, worst

from validation import CheckFunction, Row, Workspace, check
from validation.layouts import fits

FOLDER = os.environ.get("COTREE_LAYOUTS", "")


def check_if_there(function: CheckFunction) -> CheckFunction:
    return check(function) if FOLDER else function


def path(name: str) -> str:
    """As a TOML string."""
    return json.dumps(str(Path(FOLDER, name).resolve()), ensure_ascii=False)


def solve(workspace: Workspace, layout: str, pads: list[str], solve_keys: str) -> Solved:
    workspace.folder.mkdir(parents=True, exist_ok=True)
    case = workspace.folder / f"case_{workspace.runs + 1}.toml"
    case.write_text(
        f'geometry = {{ unit = "mm", layout = {{ {layout} }} }}\n'
        f'port = [{{ name = "P", plus = {pads[0]}, minus = {pads[1]} }}]\n'
        f"solve = {{ {solve_keys} }}\n"
    )
    return workspace.solve(case)


def points(layer: str, *places: tuple[float, float]) -> list[str]:
    return [f'{{ layer = "{layer}", at = [{x}, {y}] }}' for x, y in places]


def agreement(kicad: Solved, gerber: Solved, limit: float) -> Row:
    errors = map(relative_error, gerber.impedance[1e3], kicad.impedance[1e3])
    return Row("R and L from Gerber", "those from KiCad", worst(errors), limit)


@check_if_there
def nfc_breakout(workspace: Workspace) -> Iterator[Row]:
    """A 35 mm antenna, from KiCad and from Gerber."""
    forms = {
        "KiCad": ("rfid-breakout.kicad_pcb", ['"U1.1"', '"U1.2"']),
        "Gerber": ("gerber", points("F.Cu", (142.625, -99.875), (150.625, -99.875))),
    }
    runs = []
    for form, (file, pads) in forms.items():
        layout = f"file = {path(f'nfc_breakout/{file}')}"
        runs.append(solve(workspace, layout, pads, "frequencies = [1e3]"))
        errors = map(relative_error, runs[-1].impedance[1e3], (1.311, 2.158e-6))
        yield Row(f"error of R and L from {form}", "FastHenry", worst(errors), limit=0.02)
    yield agreement(runs[0], runs[1], limit=0.005)
    yield fits(*runs)


@check_if_there
def nfc_epaper(workspace: Workspace) -> Iterator[Row]:
    """The antenna of a whole board with filled zones, from KiCad and from Gerber."""
    forms = {
        "magic-epaper.kicad_pcb": ['"AE1.1"', '"AE1.2"'],
        "gerber": points("B.Cu", (146.944, -122.977), (142.459, -118.977)),
    }
    runs = [
        solve(workspace, f"file = {path(f'nfc_epaper/{file}')}", pads, "frequencies = [1e3]")
        for file, pads in forms.items()
    ]
    yield agreement(runs[0], runs[1], limit=0.01)
    yield fits(*runs)


def measured_inductor() -> dict[float, complex]:
    """The impedance by frequency, from a one-port file of magnitudes and angles at 50 Ω."""
    impedance = {}
    for line in Path(FOLDER, "ihp_inductor/measured_differential.s1p").read_text().splitlines():
        if line.strip() and line.lstrip()[0] not in "!#":
            hertz, size, degrees = map(float, line.split())
            reflection = cmath.rect(size, math.radians(degrees))
            impedance[hertz] = 50 * (1 + reflection) / (1 - reflection)
    return impedance


def resonance(impedance: dict[float, complex]) -> float:
    """Where the susceptance first passes through zero."""
    susceptances = [(hertz, (1 / z).imag) for hertz, z in sorted(impedance.items())]
    for (low, before), (high, after) in pairwise(susceptances):
        if before < 0 <= after:
            return low + (high - low) * before / (before - after)
    return math.nan


@check_if_there
def ihp_inductor(workspace: Workspace) -> Iterator[Row]:
    """A 2 nH inductor in IHP's SG13G2 process, from GDSII."""
    layout = f"file = {path('ihp_inductor/L_2n0.gds')}, "
    layout += f"stackup = {path('ihp_inductor/SG13G2_200um.xml')}"
    low = [1e8, 2e9, 5e9]
    run = solve(workspace, layout, ['"LA"', '"LB"'], f"frequencies = {[*low, 22e9, 28e9]}")
    found = {f: complex(ohms, math.tau * f * henry) for f, (ohms, henry) in run.impedance.items()}
    measured = measured_inductor()
    errors = [relative_error(found[hertz].imag, measured[hertz].imag) for hertz in low]
    yield Row("error of L up to 5 GHz", "measured by IHP", worst(errors), limit=0.03)
    errors = [relative_error(found[hertz].real, measured[hertz].real) for hertz in low]
    yield Row("error of R up to 5 GHz", "measured by IHP", worst(errors), limit=0.12)
    error = relative_error(resonance(found), resonance(measured))
    yield Row("error of the resonance", "measured by IHP", error, limit=0.12)
    yield fits(run)


@check_if_there
def every_board(workspace: Workspace) -> Iterator[Row]:
    """Each KiCad board in the folder is meshed, with the port that `init` proposes."""
    workspace.folder.mkdir(parents=True, exist_ok=True)
    program = workspace.cotree.program
    for board in sorted(Path(FOLDER).resolve().rglob("*.kicad_pcb")):
        case = workspace.folder / f"{board.stem}.toml"
        for stale in (case, case.with_suffix(".layers.svg")):
            stale.unlink(missing_ok=True)
        subprocess.run(
            [program.resolve(), "init", "--from", board],
            cwd=workspace.folder,
            check=True,
            capture_output=True,
        )
        port = r"(?m)^# (?=\[\[port\]\]|name =|plus =|minus =)"
        case.write_text(re.sub(port, "", case.read_text()))
        command = [program, "check", case, "--set", "solve.frequencies=1e3"]
        with case.with_suffix(".log").open("w") as log:
            status = subprocess.run(list(map(str, command)), stdout=log, stderr=log).returncode
        yield Row(f"exit code for {board.stem}", "", abs(status), limit=0)
