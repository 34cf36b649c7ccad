#!/usr/bin/env python3
"""Prints tests/reference/sections.csv: R, L and C of the proof's cross-sections, from NGSolve.

The mesh is a grid whose lines crowd toward every side of a rectangle. The last column is the change
from two degrees less, relative to the largest entry of the matrix.
"""

import math
import os
import sys
from itertools import pairwise
from pathlib import Path
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"
sys.path.append(str(Path(__file__).resolve().parent.parent))

import netgen.meshing as netgen
import ngsolve as ng
import numpy as np
from validation.proof.part import COPPER, EPS0, MU0
from validation.proof.sections import SECTIONS, Section

DEGREE, GROWTH = 5, 4


def grid_lines(planes: list[float], finest: float) -> list[float]:
    lines = set(planes)
    for low, high in pairwise(planes):
        step = finest
        while step < 0.4 * (high - low):
            lines |= {low + step} if low > planes[0] else set()
            lines |= {high - step} if high < planes[-1] else set()
            step *= GROWTH
        lines.add((low + high) / 2)
    return sorted(lines)


def make_mesh(section: Section) -> Any:
    planes = [
        sorted({of[k] for of in section.rectangles for k in pair}) for pair in [(1, 3), (2, 4)]
    ]
    thinnest = min(float(np.diff(of).min()) for of in planes)
    xs, ys = (grid_lines([float(plane) for plane in of], 1e-3 * thinnest) for of in planes)
    mesh = netgen.Mesh(dim=2)
    points = [[mesh.Add(netgen.MeshPoint(netgen.Pnt(x, y, 0))) for y in ys] for x in xs]
    regions = {
        name: mesh.AddRegion(name, dim=2) for name in {of[0]: 0 for of in section.rectangles}
    }
    for i, j in np.ndindex(len(xs) - 1, len(ys) - 1):
        x, y = (xs[i] + xs[i + 1]) / 2, (ys[j] + ys[j + 1]) / 2
        names = [of[0] for of in section.rectangles if of[1] < x < of[3] and of[2] < y < of[4]]
        corners = [points[i][j], points[i + 1][j], points[i + 1][j + 1], points[i][j + 1]]
        mesh.Add(netgen.Element2D(regions[names[-1]], corners))
    columns = [list(column) for column in zip(*points, strict=True)]
    walls = {"xmin": points[0], "xmax": points[-1], "ymin": columns[0], "ymax": columns[-1]}
    for name, wall in walls.items():
        index = mesh.AddRegion("magnetic" if name in section.magnetic else "fixed", dim=1)
        for ends in pairwise(wall):
            mesh.Add(netgen.Element1D(list(ends), index=index))
    return ng.Mesh(mesh)


def solve(section: Section, mesh: Any, hertz: float, degree: int) -> dict[str, np.ndarray]:
    """The matrices for the section's length. The mesh is in mm."""
    omega, length, ports = 2 * math.pi * hertz, 1e-3 * section.length, section.ports
    space = ng.H1(mesh, order=degree, dirichlet="fixed", complex=True)
    u, v = space.TnT()
    if section.kind == "shunt":
        weight = mesh.MaterialCF(section.permittivities, default=1)
    else:
        weight = 1 / mesh.MaterialCF(section.permeabilities, default=1)
    sigma = 1e-6 * COPPER * mesh.MaterialCF(dict.fromkeys(ports, 1), default=0)
    terms = weight * ng.grad(u) * ng.grad(v) + 1j * omega * MU0 * sigma * u * v
    matrix, free = ng.BilinearForm(terms * ng.dx, symmetric=True).Assemble().mat, space.FreeDofs()

    def vector(values: Any) -> Any:
        result = matrix.CreateColVector()
        result.data = values
        return result

    if section.kind == "shunt":
        lifts = []
        for port in ports:
            held = space.GetDofs(mesh.Materials(port))
            lifts.append(ng.GridFunction(space).vec)
            lifts[-1].FV().NumPy()[: mesh.nv] = np.array(list(held))[: mesh.nv]
            free &= ~held
        inverse = matrix.Inverse(free, inverse="sparsecholesky")
        fields = [vector(lift - inverse * vector(matrix * lift)) for lift in lifts]
        loads = [vector(matrix * field) for field in fields]
    else:
        inverse = matrix.Inverse(free, inverse="sparsecholesky")
        loads = [ng.LinearForm(v * ng.dx(port)).Assemble().vec for port in ports]
        fields = [vector(inverse * load) for load in loads]
    products = np.array([[a.FV().NumPy() @ b.FV().NumPy() for a in fields] for b in loads])
    areas = np.array([ng.Integrate(1, mesh, definedon=mesh.Materials(port)) for port in ports])
    if section.kind == "shunt":
        return {"C": length * EPS0 * products.real}
    if section.kind == "winding":
        return {"L": length * MU0 * products.real / np.outer(areas, areas)}
    admittance = 1e-6 * COPPER * (np.diag(areas) - 1j * omega * MU0 * 1e-6 * COPPER * products)
    z = length * np.linalg.inv(admittance)
    return {"R": z.real, "L": z.imag / omega}


def main() -> None:
    print("section,frequency_hz,quantity,row,column,value,change")
    for section in SECTIONS:
        mesh = make_mesh(section)
        for hertz in section.frequencies:
            fine, coarse = (solve(section, mesh, hertz, degree) for degree in (DEGREE, DEGREE - 2))
            for quantity, matrix in fine.items():
                change = np.abs(matrix - coarse[quantity]).max() / np.abs(matrix).max()
                for (row, column), value in np.ndenumerate(matrix):
                    place = f"{section.name},{hertz:g},{quantity},{row},{column}"
                    print(f"{place},{value:.8e},{change:.0e}")


if __name__ == "__main__":
    main()
