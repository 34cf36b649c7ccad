#!/usr/bin/env python3
"""Writes the planar coil as a Palace job, and reads R and L from the finished job.

    palace_coil.py write DIR --frequency 1e6
    palace --np 2 DIR/config.json
    palace_coil.py read DIR

Palace has no terminals, so the box is a perfect conductor, which shorts one end of the coil. At the
other end the lowest layer of copper cells becomes a gap, whose four sides are one lumped port.
"""

import argparse
import csv
import json
import math
from pathlib import Path
from typing import Any

import numpy as np
from coil_mesh import CONDUCTIVITY, Mesh, read_patches, skin, subdivide

PORT_OHMS = 50.0
AIR, COPPER, BOX, GAP_TOP = 1, 2, 3, 4
GAP_SIDES = [5, 6, 7, 8]
GMSH_QUAD, GMSH_HEXAHEDRON = 3, 5


def write_mesh(mesh: Mesh, path: Path) -> None:
    """In Gmsh's format 2.2, in mm."""
    points = mesh.points
    gap = mesh.copper & (points[mesh.cells, 2].min(1) < points[:, 2].min() + 1e-12)
    around = skin(mesh.cells[gap])[0]
    centres = points[around].mean(1)
    low, high = points[mesh.cells[gap]].min((0, 1)), points[mesh.cells[gap]].max((0, 1))
    sides = [(2, high), (0, low), (0, high), (1, low), (1, high)]
    groups = [(GMSH_QUAD, BOX, skin(mesh.cells)[0])]
    for tag, (axis, end) in zip([GAP_TOP, *GAP_SIDES], sides, strict=True):
        groups.append((GMSH_QUAD, tag, around[abs(centres[:, axis] - end[axis]) < 1e-12]))
    elements = [(kind, tag, nodes) for kind, tag, group in groups for nodes in (group + 1).tolist()]
    tags = np.where(mesh.copper & ~gap, COPPER, AIR).tolist()
    cells = (mesh.cells[:, [0, 1, 3, 2, 4, 5, 7, 6]] + 1).tolist()
    elements += [(GMSH_HEXAHEDRON, tag, nodes) for tag, nodes in zip(tags, cells, strict=True)]
    with path.open("w") as file:
        file.write(f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n{len(points)}\n")
        for number, (x, y, z) in enumerate(points * 1e3, 1):
            file.write(f"{number} {x:.16g} {y:.16g} {z:.16g}\n")
        file.write(f"$EndNodes\n$Elements\n{len(elements)}\n")
        for number, (kind, tag, nodes) in enumerate(elements, 1):
            file.write(f"{number} {kind} 2 {tag} {tag} {' '.join(map(str, nodes))}\n")
        file.write("$EndElements\n")


def configuration(folder: Path, hertz: float) -> dict[str, Any]:
    vacuum = {"Permittivity": 1.0, "Permeability": 1.0}
    copper = {"Attributes": [COPPER], "Conductivity": CONDUCTIVITY} | vacuum
    elements = [{"Attributes": [tag], "Direction": "+Z"} for tag in GAP_SIDES]
    port = {"Index": 1, "R": PORT_OHMS, "Excitation": True, "Elements": elements}
    return {
        "Problem": {"Type": "Driven", "Verbose": 2, "Output": str(folder / "out")},
        "Model": {
            "Mesh": str(folder / "coil.msh"),
            "L0": 1e-3,
            "CrackInternalBoundaryElements": False,
        },
        "Domains": {"Materials": [{"Attributes": [AIR]} | vacuum, copper]},
        "Boundaries": {"PEC": {"Attributes": [BOX, GAP_TOP]}, "LumpedPort": [port]},
        "Solver": {
            "Order": 2,
            "Device": "CPU",
            "Driven": {"Samples": [{"Type": "Point", "Freq": [hertz * 1e-9]}]},
            # Its error estimate cannot be turned off, so it is made as cheap as can be.
            "Linear": {"Tol": 1e-6, "MaxIts": 100, "EstimatorTol": 0.5, "EstimatorMaxIts": 1},
        },
    }


def read_results(folder: Path) -> dict[str, float]:
    with (folder / "out" / "port-V.csv").open(newline="") as file:
        row = {key.strip(): float(value) for key, value in next(csv.DictReader(file)).items()}

    def column(start: str) -> float:
        return next(value for key, value in row.items() if key.startswith(start))

    voltage = complex(column("Re{V[1]"), column("Im{V[1]"))
    impedance = PORT_OHMS * voltage / (2 * column("V_inc[1]") - voltage)
    facts = json.loads((folder / "out" / "palace.json").read_text())
    return {
        "unknowns": facts["Problem"]["DegreesOfFreedom"],
        "iterations": facts["LinearSolver"]["TotalIts"],
        "resistance": impedance.real,
        "inductance": impedance.imag / (2e9 * math.pi * column("f (GHz)")),
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("action", choices=["write", "read"])
    add("folder", type=Path)
    add("--cells", type=int, nargs=3, default=[5, 5, 7], metavar=("ACROSS", "ALONG", "VERTICAL"))
    add("--frequency", type=float, default=1e6, help="in Hz")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    if arguments.action == "read":
        print(json.dumps(read_results(folder)))
        return
    folder.mkdir(parents=True, exist_ok=True)
    write_mesh(subdivide(read_patches(), *arguments.cells), folder / "coil.msh")
    (folder / "config.json").write_text(json.dumps(configuration(folder, arguments.frequency)))


if __name__ == "__main__":
    main()
