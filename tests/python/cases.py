"""Small cases whose answers are known in closed form."""

import json
import math
from collections.abc import Sequence
from typing import Any

EPS0, MU0 = 8.8541878128e-12, 4e-7 * math.pi
COPPER = 5.8e7


def box(region: str, low: list[float], high: list[float]) -> str:
    return f"[[geometry.box]]\nregion = {json.dumps(region)}\nmin = {low}\nmax = {high}\n"


def material(region: str, **properties: float) -> str:
    lines = "".join(f"{key} = {value}\n" for key, value in properties.items())
    return f"[[material]]\nregions = [{json.dumps(region)}]\n{lines}"


def terminal(name: str, on: str, drive: str, region: str | None = None) -> str:
    only = f"region = {json.dumps(region)}\n" if region else ""
    return f'[[terminal]]\nname = {json.dumps(name)}\non = ["{on}"]\n{only}{drive}\n'


def case(
    *parts: str, frequencies: Sequence[float], fields: Sequence[str] = (), subdivisions: int = 2
) -> str:
    return (
        '[geometry]\nunit = "mm"\n'
        + "".join(parts)
        + f"[mesh]\ndegree = 2\nsubdivisions = {subdivisions}\n"
        + f"[solve]\nfrequencies = {frequencies}\n"
        + f"[output]\nfields = {json.dumps(list(fields))}\n"
    )


def bars(names: list[str], **options: Any) -> str:
    """Copper bars of 10 x 1 mm side by side in air, bar n being n + 1 mm wide, each a port."""
    parts = [box("air", [0, -1, 0], [10, sum(range(len(names) + 2)), 1]), material("air")]
    for number, name in enumerate(names):
        region, start = f"bar {number}", sum(range(number + 2)) - 1
        parts += [
            box(region, [0, start, 0], [10, start + number + 1, 1]),
            material(region, conductivity=COPPER),
            terminal(name, "xmax", "current = 1", region),
            terminal(f"return {number}", "xmin", "ground = true", region),
        ]
    return case(*parts, **options)


def bar_resistance(number: int) -> float:
    return 10e-3 / (COPPER * (number + 1) * 1e-6)


def layers(**options: Any) -> str:
    """1 V across two layers of 1 mm, with permittivities 1 and 3 and an area of 2 x 3 mm."""
    return case(
        box("low", [0, 0, 0], [2, 3, 1]),
        box("high", [0, 0, 1], [2, 3, 2]),
        material("low"),
        material("high", relative_permittivity=3),
        terminal("top", "zmax", "voltage = 1"),
        terminal("bottom", "zmin", "ground = true"),
        **options,
    )


LAYERS_CAPACITANCE = EPS0 * 6e-6 / (1e-3 + 1e-3 / 3)
