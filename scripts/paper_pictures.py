"""The paper's field pictures, from the field files of its three models."""

from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
from draw_fields import section
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.figure import Figure
from matplotlib.tri import Triangulation
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy

DPI = 90


class Slice:
    """A field file, cut across one axis. Its coordinates are in mm."""

    def __init__(self, folder: Path, index: int, axis: int, position: float | None = None) -> None:
        self._cut = section(folder / f"fields_{index:04}.vtkhdf", axis, position)
        self._axes = [other for other in range(3) if other != axis]
        self._points = 1e3 * vtk_to_numpy(self._cut.GetPoints().GetData())[:, self._axes]
        self._corners = vtk_to_numpy(self._cut.GetPolys().GetConnectivityArray()).reshape(-1, 3)

    def array(self, name: str) -> NDArray[Any]:
        return np.asarray(vtk_to_numpy(self._cut.GetPointData().GetArray(name)), dtype=float)

    def draw(self, axes: Axes, values: NDArray[Any], top: float, title: str) -> Collection:
        """Also prints the range of the values."""
        mesh = Triangulation(self._points[:, 0], self._points[:, 1], self._corners)
        colours = axes.tripcolor(mesh, values, shading="gouraud", cmap="viridis")
        colours.set_clim(0, top)
        across, up = (f"{'xyz'[axis]} (mm)" for axis in self._axes)
        axes.set(title=title, xlabel=across, ylabel=up, aspect=1)
        axes.margins(0)
        print(f"{title}: {values.min():.4e} to {values.max():.4e}")
        return colours

    def draw_arrows(self, axes: Axes, vectors: NDArray[Any], least: float, spacing: float) -> None:
        """Shows the direction at the points of a grid where the size is above `least`."""
        triangles = self._points[self._corners]
        arrows = []
        # The grid is a little off centre, so that its points miss the edges of the triangles.
        for point in product(
            *(np.arange(0.503 * spacing, end, spacing) for end in self._points.max(0))
        ):
            # Matplotlib's own search refuses a mesh whose patches share no points.
            rays = triangles - point
            following = np.roll(rays, 1, axis=1)
            turns = rays[..., 0] * following[..., 1] - rays[..., 1] * following[..., 0]
            inside = (turns > 0).all(axis=1) | (turns < 0).all(axis=1)
            for corners in self._corners[inside][:1]:
                vector = vectors[corners].mean(axis=0)[self._axes]
                if (size := np.linalg.norm(vector)) > least:
                    arrows.append([*point, *(vector / size)])
        if arrows:
            axes.quiver(*np.transpose(arrows), color="white", pivot="middle", scale=18)


def bars(folder: Path, picture: Path) -> None:
    """|D| through the bars, at the run's first three frequencies."""
    figure = Figure(figsize=(11, 3.5), layout="constrained")
    for index, title in enumerate(["0 Hz", "100 Hz", "1 kHz"]):
        cut = Slice(folder, index, axis=1, position=0.1101)
        colours = cut.draw(figure.add_subplot(1, 3, index + 1), cut.array("D_abs"), 1.7e-10, title)
    figure.colorbar(colours, ax=figure.axes, label="|D| (C/m²)")
    figure.savefig(picture, dpi=DPI)


def coil(folder: Path, picture: Path) -> None:
    """|B| and |E| in the mid-plane, on the paper's scales."""
    figure, cut = Figure(figsize=(10, 4.6), layout="constrained"), Slice(folder, 0, axis=2)
    for index, (name, unit, top) in enumerate([("B", "T", 0.42), ("E", "V/m", 400)]):
        axes = figure.add_subplot(1, 2, index + 1)
        figure.colorbar(cut.draw(axes, cut.array(f"{name}_abs"), top, f"|{name}| ({unit})"))
    figure.savefig(picture, dpi=DPI)


def transformer(folder: Path, picture: Path) -> None:
    """The current in the coil, the ring and the slit, after step 1 and after both steps."""
    omega = 2 * np.pi * 150
    in_coil, in_ring = (Slice(folder, 0, axis=2, position=z) for z in [0.0151, 0.06151])
    figure = Figure(figsize=(11, 8), layout="constrained")
    rows = [("Step 1", "_eqs", 2e8), ("Both steps", "", 4e7)]
    for row, (steps, part, top) in enumerate(rows):
        panels = [figure.add_subplot(2, 3, 3 * row + column) for column in [1, 2, 3]]
        for axes, cut, name in zip(panels, [in_coil, in_ring], ["coil", "ring"], strict=False):
            cut.draw(axes, cut.array(f"J{part}_abs"), top, f"{steps}: |J| in the {name}")
            # Inductance makes the current lag by a quarter of a period, but only in step 2.
            current = cut.array("J_eqs_re") if part else -cut.array("J_im")
            cut.draw_arrows(axes, current, least=top / 50, spacing=15)
        displacement = omega * in_ring.array(f"D{part}_abs")
        colours = in_ring.draw(panels[2], displacement, top, f"{steps}: ω|D| at the slit")
        panels[2].set(xlim=(25, 65), ylim=(149.5, 150.8), aspect=40)
        figure.colorbar(colours, ax=panels, label="A/m²")
    figure.savefig(picture, dpi=DPI)
