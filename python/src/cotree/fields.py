"""Fields on the grid of a field file, and at the points of probes."""

from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

from cotree.tables import read_table


@dataclass(frozen=True, eq=False)
class FieldGrid:
    """The fields at one frequency, on an unstructured grid in VTK's layout. `grid["B"]` is B."""

    frequency: float
    points: NDArray[np.float64]
    """[point, axis], in metres. Elements share no points, so a field keeps its jumps."""
    values: dict[str, NDArray[np.complex64]]
    """By name: [point, axis] for a vector, and [point] for a scalar."""
    connectivity: NDArray[np.int64]
    """The points of all cells, end to end."""
    offsets: NDArray[np.int64]
    """Cell k has `connectivity[offsets[k] : offsets[k + 1]]`."""
    cell_types: NDArray[np.uint8]
    """VTK's number for each cell's shape."""
    regions: NDArray[np.int32]
    """Each cell's region, counted in the order of `regions.csv`."""

    def __getitem__(self, name: str) -> NDArray[np.complex64]:
        return self.values[name]


@dataclass(frozen=True, eq=False)
class Probe:
    """The fields at some points. `probe["B"]` is B."""

    frequencies: NDArray[np.float64]
    points: NDArray[np.float64]
    """[point, axis], in metres."""
    values: dict[str, NDArray[np.complex128]]
    """B, E and J as [frequency, point, axis], and phi as [frequency, point]."""

    def __getitem__(self, name: str) -> NDArray[np.complex128]:
        return self.values[name]


def read_grid(path: Path) -> FieldGrid:
    with h5py.File(path, locking=False) as file:
        grid = file["VTKHDF"]
        data = grid["PointData"]
        names = [name.removesuffix("_re") for name in data if name.endswith("_re")]
        # Each partition counts points and offsets from 0, and has one offset more than cells.
        points, cells, corners = (
            grid[f"NumberOf{what}"][:] for what in ("Points", "Cells", "ConnectivityIds")
        )
        offsets = grid["Offsets"][:] + np.repeat(np.cumsum(corners) - corners, cells + 1)
        return FieldGrid(
            frequency=float(grid["FieldData/frequency_hz"][0]),
            points=grid["Points"][:],
            values={name: data[f"{name}_re"][:] + 1j * data[f"{name}_im"][:] for name in names},
            connectivity=grid["Connectivity"][:] + np.repeat(np.cumsum(points) - points, corners),
            offsets=np.delete(offsets, np.cumsum(cells + 1)[:-1]),
            cell_types=grid["Types"][:],
            regions=grid["CellData/region"][:],
        )


def read_probes(path: Path, frequencies: int | None) -> dict[str, Probe]:
    """`frequencies` is how many the table has, if that is known. One may be there twice."""
    table = read_table(path)
    count = frequencies or len(np.unique(table["frequency_hz"]))

    def probe(name: str) -> Probe:
        rows = table["probe"] == name
        own = {key: column[rows].reshape(count, -1) for key, column in table.items()}
        parts = {
            key.removesuffix("_re"): own[key] + 1j * own[key.removesuffix("_re") + "_im"]
            for key in own
            if key.endswith("_re")
        }
        for field in [key[:-1] for key in parts if key.endswith("x")]:
            parts[field] = np.stack([parts.pop(field + axis) for axis in "xyz"], axis=-1)
        points = np.stack([own[axis][0] for axis in "xyz"], axis=-1)
        return Probe(own["frequency_hz"][:, 0], points, parts)

    return {name: probe(name) for name in dict.fromkeys(table["probe"].tolist())}
