"""Hexahedral meshes of the planar coil, for the peer solvers.

A block or a cell has eight corners, the first direction fastest; its third direction is z.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

GEOMETRY = Path(__file__).resolve().parents[2] / "config" / "geometry" / "planar_coil.txt"
CONDUCTIVITY = 6e7
TRACK_WIDTH = 3e-3
# A cell's faces, each with its corners in a ring.
FACES = [[0, 4, 6, 2], [1, 3, 7, 5], [0, 1, 5, 4], [2, 6, 7, 3], [0, 2, 3, 1], [4, 5, 7, 6]]
# A block's edges along its first and its second direction.
EDGES = [[(0, 1), (2, 3), (4, 5), (6, 7)], [(0, 2), (1, 3), (4, 6), (5, 7)]]


@dataclass(frozen=True)
class Blocks:
    corners: Floats  # [block][corner][axis], in metres
    copper: Flags


@dataclass(frozen=True)
class Mesh:
    points: Floats
    cells: Indices  # right-handed
    copper: Flags


def read_patches() -> Blocks:
    """The trilinear patches that cotree solves on."""
    lines = [line.strip() for line in GEOMETRY.read_text().splitlines()]
    starts = [at for at, line in enumerate(lines) if line.startswith("PATCH")]
    rows = np.array([[line.split() for line in lines[at + 6 : at + 9]] for at in starts], float)
    copper = np.array(lines[lines.index("SUBDOMAIN 2") + 1].split(), int) - 1
    return Blocks(rows.transpose(0, 2, 1), np.isin(np.arange(len(starts)), copper))


def as_cubes(blocks: Blocks) -> Blocks:
    """The same model as a grid of cubes of the track's width."""
    low, high = blocks.corners.min((0, 1)), blocks.corners.max((0, 1))
    counts = np.rint((high - low) / TRACK_WIDTH).astype(int)
    origins = low + TRACK_WIDTH * np.indices(counts).reshape(3, -1).T
    # Off the centre, since blocks meet along the cubes' diagonals.
    inside = origins + TRACK_WIDTH * np.array([0.43, 0.38, 0.5])
    copper = np.zeros(len(origins), bool)
    for block in blocks.corners[blocks.copper]:
        ring = block[[0, 1, 3, 2]]
        side, offset = np.roll(ring, -1, 0) - ring, inside[:, None] - ring
        turns = np.sign(side[:, 0] * offset[..., 1] - side[:, 1] * offset[..., 0]).sum(1)
        between = (inside[:, 2] - block[0, 2]) * (inside[:, 2] - block[4, 2]) < 0
        copper |= (abs(turns) == 4) & between
    unit_cube = np.indices((2, 2, 2)).reshape(3, -1).T[:, ::-1]
    return Blocks(origins[:, None] + TRACK_WIDTH * unit_cube, copper)


def merge(points: Floats) -> tuple[Floats, Indices]:
    """The distinct points, to a nanometre, and where each given one is among them."""
    keys = np.floor(points * 1e9 + 0.3183).astype(np.int64)
    x, y, z = (np.unique(axis, return_inverse=True)[1] for axis in keys.T)
    _, first, index = np.unique((x << 42) + (y << 21) + z, return_index=True, return_inverse=True)
    return points[first], index


def runs_along_track(blocks: Blocks) -> Flags:
    """By block and in-plane direction, whether it is parallel, edge by edge, to a long edge."""
    vertices = merge(blocks.corners.reshape(-1, 3))[1].reshape(-1, 8)
    ends = np.sort(vertices[:, np.array(EDGES)], axis=-1)
    edges = ends[..., 0] * vertices.size + ends[..., 1]  # [block][direction][edge]
    spans = np.diff(blocks.corners[:, np.array(EDGES)], axis=-2)[..., 0, :]
    along: Flags = np.linalg.norm(spans, axis=-1).max(-1) > 1.5 * TRACK_WIDTH
    while (spread := np.isin(edges, edges[along]).any(-1)).sum() > along.sum():
        along = np.asarray(spread)
    return along


def subdivide(blocks: Blocks, across: int, along: int, vertical: int) -> Mesh:
    """Cuts each block into so many cells across a track, along it and through a layer."""
    points, cells, copper, offset = [], [], [], 0
    for block, is_copper, long in zip(
        blocks.corners, blocks.copper, runs_along_track(blocks), strict=True
    ):
        nu, nv, nw = along if long[0] else across, along if long[1] else across, vertical
        u, v, w = np.meshgrid(*(np.linspace(0, 1, n + 1) for n in (nu, nv, nw)), indexing="ij")
        shapes = [a * b * c for c in (1 - w, w) for b in (1 - v, v) for a in (1 - u, u)]
        points.append((np.stack(shapes, -1) @ block).reshape(-1, 3))
        ids = offset + np.arange(u.size).reshape(u.shape)
        if np.linalg.det(block[[1, 2, 4]] - block[0]) < 0:
            ids = ids[::-1]
        shifts = [(i, j, k) for k in (0, 1) for j in (0, 1) for i in (0, 1)]
        corners = [ids[i : i + nu, j : j + nv, k : k + nw].ravel() for i, j, k in shifts]
        cells.append(np.stack(corners, 1))
        copper.append(np.full(nu * nv * nw, is_copper))
        offset += u.size
    merged, index = merge(np.concatenate(points))
    return Mesh(merged, index[np.concatenate(cells)], np.concatenate(copper))


def skin(cells: Indices) -> tuple[Indices, Indices]:
    """The faces that only one of `cells` has, and those cells' indices."""
    faces = cells[:, FACES].reshape(-1, 4)
    a, b, c, _ = np.sort(faces, 1).T
    _, first, count = np.unique((a << 42) + (b << 21) + c, return_index=True, return_counts=True)
    outer = first[count == 1]
    return faces[outer], outer // len(FACES)
