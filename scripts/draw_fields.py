#!/usr/bin/env python3
"""Draws |B| and |E| in the horizontal mid-plane of a field file, through VTK's own reader.

scripts/python.sh scripts/draw_fields.py results/planar_coil/fields_0000.vtkhdf coil.png
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonDataModel import vtkNonMergingPointLocator, vtkPlane
from vtkmodules.vtkFiltersCore import vtkCutter
from vtkmodules.vtkIOHDF import vtkHDFReader


def section(path: Path, axis: int = 2, position: float | None = None) -> Any:
    """The triangles of a cut across an axis, by default through the middle."""
    reader = vtkHDFReader()
    reader.SetFileName(str(path))
    reader.Update()
    grid = reader.GetOutput()
    if grid is None or not grid.GetNumberOfCells():
        raise SystemExit(f"{path} is no field file")
    plane = vtkPlane()
    plane.SetOrigin(grid.GetCenter() if position is None else [position] * 3)
    plane.SetNormal(*np.eye(3)[axis])
    cutter = vtkCutter()
    cutter.SetCutFunction(plane)
    cutter.SetInputData(grid)
    # The default joins points that coincide, which would smear the jumps at interfaces.
    cutter.SetLocator(vtkNonMergingPointLocator())
    cutter.Update()
    return cutter.GetOutput()


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("fields", type=Path)
    parser.add_argument("picture", type=Path)
    parser.add_argument("--max-b", type=float, default=0.42, help="in T (default 0.42)")
    parser.add_argument("--max-e", type=float, default=400, help="in V/m (default 400)")
    arguments = parser.parse_args()

    cut = section(arguments.fields)
    x, y, _ = 1e3 * vtk_to_numpy(cut.GetPoints().GetData()).T
    mesh = Triangulation(x, y, vtk_to_numpy(cut.GetPolys().GetConnectivityArray()).reshape(-1, 3))
    figure = Figure(figsize=(10, 4.6), layout="compressed")
    panels = [("B", "T", arguments.max_b), ("E", "V/m", arguments.max_e)]
    for index, (name, unit, top) in enumerate(panels):
        values = vtk_to_numpy(cut.GetPointData().GetArray(f"{name}_abs"))
        axes = figure.add_subplot(1, 2, index + 1, xlabel="x (mm)", ylabel="y (mm)", aspect=1)
        colours = axes.tripcolor(mesh, values, shading="gouraud", cmap="inferno")
        colours.set_clim(0, top)
        axes.margins(0)
        extend = "max" if np.max(values) > top else "neither"
        figure.colorbar(colours, label=f"|{name}| ({unit})", extend=extend)
        print(f"|{name}| reaches {np.max(values):.3g} {unit}")
    figure.savefig(arguments.picture, dpi=130, bbox_inches="tight")


if __name__ == "__main__":
    main()
