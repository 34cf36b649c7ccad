"""Slices of long parts. `scripts/peers/ngsolve_sections.py` finds their references in 2D."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from validation import reference
from validation.proof.part import Part, Values, boxes

# A region, with its least x and y and its greatest, in mm.
Rectangle = tuple[str, float, float, float, float]


@dataclass(frozen=True)
class Section:
    """A cross-section in x and y. The first rectangle is the whole, and later ones overwrite it."""

    name: str
    # "series": currents along z, which return along the walls. "shunt": voltages against the walls.
    # "winding": one ampere-turn, spread over the port's region.
    kind: str
    rectangles: Sequence[Rectangle]
    ports: Sequence[str]
    frequencies: Sequence[float]
    length: float
    # The walls with no tangential H and no normal E.
    magnetic: Sequence[str] = ()
    permittivities: dict[str, float] = field(default_factory=dict)
    permeabilities: dict[str, float] = field(default_factory=dict)
    coarse: Sequence[str] = ("{degree=2,subdivisions=1}", "{degree=2,subdivisions=3,grading=4}")


SECTIONS = [
    Section(
        "busbars",
        "series",
        [
            ("air", -500, 0, 500, 500),
            ("a", -16, 0, -12, 20),
            ("b", -2, 0, 2, 20),
            ("c", 12, 0, 16, 20),
        ],
        ["a", "b", "c"],
        [50],
        length=1000,
        magnetic=["ymin"],
    ),
    Section(
        "microstrip_skin",
        "series",
        [("air", 0, 0, 10, 10), ("strip", 0, 0.2, 0.2, 0.235)],
        ["strip"],
        [1e5, 1e7, 1e9],
        length=0.01,
        magnetic=["xmin"],
    ),
    Section(
        "coupled_microstrip",
        "shunt",
        [
            ("air", -5, 0, 5, 5),
            ("board", -5, 0, 5, 0.2),
            ("a", -0.4, 0.2, -0.1, 0.235),
            ("b", 0.1, 0.2, 0.4, 0.235),
        ],
        ["a", "b"],
        [0],
        length=1,
        permittivities={"board": 4.4},
    ),
    Section(
        "flex_pair",
        "shunt",
        [("air", 0, 0, 10, 10), ("film", 0, 0, 10, 0.0125), ("track", 0, 0.0125, 0.1, 0.0305)],
        ["track"],
        [0],
        length=1,
        magnetic=["xmin"],
        permittivities={"film": 3.4},
    ),
    Section(
        "gapped_core",
        "winding",
        [
            ("air", 0, 0, 60, 60),
            ("core", 0, 0, 20, 20),
            ("air", 5, 0, 15, 15),
            ("air", 0, 0, 5, 0.25),
            ("coil", 7, 0, 12, 12),
        ],
        ["coil"],
        [0],
        length=10,
        magnetic=["ymin"],
        permeabilities={"core": 2000},
    ),
]


def case(section: Section) -> str:
    ports, length = list(section.ports), section.length
    solids = [
        (name, (x, y, 0), (far_x, far_y, length)) for name, x, y, far_x, far_y in section.rectangles
    ]
    metals = [] if section.kind == "winding" else ports
    materials = [
        f'{{regions="{name}", conductivity={5.8e7 * (name in metals)}, '
        f"relative_permittivity={section.permittivities.get(name, 1)}, "
        f"relative_permeability={section.permeabilities.get(name, 1)}}}"
        for name in dict.fromkeys(name for name, *_ in section.rectangles)
    ]
    drive = "current" if section.kind == "series" else "voltage"
    drives = [f'{{name="{name}", on="zmax", region="{name}", {drive}=1}}' for name in ports]
    table, walls = "terminal", []
    if section.kind == "series":
        drives.append(f'{{name="ground", on="zmin", region={ports}, ground=true}}')
    elif section.kind == "shunt":
        walls.append('{on=["xmin", "xmax", "ymin", "ymax"], kind="metal"}')
    else:
        # The straight side of a long coil about y, of which the model has the upper half.
        _, inner, _, outer, top = section.rectangles[-1]
        reach = f"min=[{-outer}, {-top}, -1000], max=[{outer}, {top}, 1000], width={outer - inner}"
        table, drives = "winding", [f'{{name="coil", axis="y", {reach}, turns=2, current=1}}']
        walls.append('{on=["xmin", "zmin", "zmax"], kind="a-dirichlet"}')
    walls += [f'{{on="{wall}", kind="magnetic"}}' for wall in section.magnetic]
    lists = {"material": materials, "boundary": walls, table: drives}
    return boxes(*solids) + "".join(f"{key} = [{', '.join(of)}]\n" for key, of in lists.items())


def part(section: Section) -> Part:
    def values(hertz: float) -> Values:
        found: dict[str, list[float]] = {}
        for row in reference("sections"):
            if (row["section"], float(row["frequency_hz"])) == (section.name, hertz):
                found.setdefault(row["quantity"], []).append(float(row["value"]))
        return {
            key: np.reshape(entries, (len(section.ports), -1)) for key, entries in found.items()
        }

    source, frequencies = "NGSolve in 2D", section.frequencies
    return Part(section.name, source, case(section), frequencies, values, section.coarse, 1e-4)


PARTS = [part(section) for section in SECTIONS]
