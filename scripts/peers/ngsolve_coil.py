#!/usr/bin/env python3
"""The planar coil's R and L from NGSolve, printed as one line of JSON.

It solves the eddy-current approximation: the potential lives in the copper alone, there is no
displacement current, and the air carries a tiny mass term. The solver is CG with BDDC.
"""

import argparse
import json
import math
import os
from typing import Any

os.environ["OPENBLAS_NUM_THREADS"] = "1"

import netgen.meshing
import ngsolve as ng
import numpy as np
from coil_mesh import CONDUCTIVITY, TRACK_WIDTH, Mesh, as_cubes, read_patches, skin, subdivide
from ngsolve import curl, dx, grad

RELUCTIVITY = 1 / (4e-7 * math.pi)
AIR_MASS = 1e-7 * RELUCTIVITY / TRACK_WIDTH**2
# Below this many cells, loading MKL costs more than its PARDISO saves.
PARDISO_CELLS = 2000


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--cells", type=int, nargs=3, default=[5, 5, 7], metavar=("ACROSS", "ALONG", "VERTICAL"))
    add("--cubes", action="store_true", help="cut a grid of 3 mm cubes, not the patches")
    add("--order", type=int, default=2, help="of the edge elements, from 1")
    add("--potential-order", type=int, default=2)
    add("--no-gradients", action="store_true", help="drop the higher gradients in the copper too")
    add("--frequency", type=float, default=150, help="in Hz, above 0")
    add("--tolerance", type=float, default=1e-3, help="the error of Z goes as its square")
    add("--threads", type=int, default=2)
    return parser.parse_args()


def to_ngsolve(mesh: Mesh) -> Any:
    result = netgen.meshing.Mesh(dim=3)
    result.AddPoints(mesh.points)
    for name, chosen in [("air", ~mesh.copper), ("copper", mesh.copper)]:
        cells = np.ascontiguousarray(mesh.cells[chosen][:, [0, 2, 3, 1, 4, 6, 7, 5]], np.int32)
        result.AddElements(dim=3, index=result.AddRegion(name, dim=3), data=cells, base=0)
    faces, owners = skin(mesh.cells)
    copper = mesh.copper[owners]
    east = mesh.points[faces, 0].min(1) > mesh.points[:, 0].max() - 1e-12
    for name, chosen in [("wall", ~copper), ("driven", copper & east), ("ground", copper & ~east)]:
        quads = np.ascontiguousarray(faces[chosen][:, ::-1], np.int32)
        result.AddElements(dim=2, index=result.AddRegion(name, dim=2), data=quads, base=0)
    return ng.Mesh(result)


def direct_solver(cells: int) -> str:
    """The name of the quickest direct solver that is installed."""
    if cells <= PARDISO_CELLS:
        return "sparsecholesky"
    from ngsolve.solvers import mkl_pardiso

    if not mkl_pardiso._pardiso:
        return "sparsecholesky"

    class Tuned(mkl_pardiso.MKLPardiso):  # type: ignore[misc]
        """METIS and no refinement are quicker than NGSolve's defaults."""

        def __init__(self, *arguments: Any, **options: Any) -> None:
            super().__init__(*arguments, **options)
            self._apply_flags(dict(ordering="metis", refinement=0, symmetric=True, iparm26=0))
            self.is_spd = True  # read for real matrices only

    ng.la.RegisterInverseType("pardiso", Tuned)
    return "pardiso"


def gauss(order: int) -> dict[Any, Any]:
    """order + 1 points a direction, as in cotree."""
    return {ng.HEX: ng.IntegrationRule(ng.HEX, 2 * order)}


def stationary_current(mesh: Any, order: int, copper: Any, inverse: str) -> tuple[Any, float]:
    """The potential for 1 V, and the conductance."""
    space = ng.H1(
        mesh, order=order, definedon="copper", dirichlet="driven|ground", low_order_space=False
    )
    u, v = space.TnT()
    integrand = CONDUCTIVITY * grad(u) * grad(v) * copper
    form = ng.BilinearForm(integrand, symmetric=True, condense=order > 2).Assemble()
    potential = ng.GridFunction(space)
    potential.Set(1, definedon=mesh.Boundaries("driven"))
    residual = (-form.mat * potential.vec).Evaluate()
    potential.vec.data += (
        form.mat.Inverse(space.FreeDofs(form.condense), inverse=inverse) * residual
    )
    conductance = ng.InnerProduct((form.mat * potential.vec).Evaluate(), potential.vec)
    if form.condense:
        potential.vec.data += form.harmonic_extension * potential.vec
    return potential, conductance


def solve(arguments: argparse.Namespace) -> dict[str, float]:
    blocks = as_cubes(read_patches()) if arguments.cubes else read_patches()
    mesh = to_ngsolve(subdivide(blocks, *arguments.cells))
    inverse = direct_solver(mesh.ne)
    omega, order = 2 * math.pi * arguments.frequency, arguments.order
    # One rule for the potential and for its current makes the source discretely solenoidal.
    copper = dx("copper", intrules=gauss(max(order, arguments.potential_order)))
    potential, conductance = stationary_current(mesh, arguments.potential_order, copper, inverse)

    gradients = {"nograds": True} if arguments.no_gradients else {"gradientdomains": [0, 1]}
    space = ng.HCurl(
        mesh, order=order - 1, dirichlet=".*", complex=True, low_order_space=False, **gradients
    )
    u, v = space.TnT()
    form = ng.BilinearForm(space, symmetric=True, symmetric_storage=True, condense=order > 1)
    form += RELUCTIVITY * curl(u) * curl(v) * dx(intrules=gauss(order))
    form += AIR_MASS * u * v * dx("air", intrules=gauss(order))
    form += 1j * omega * CONDUCTIVITY * u * v * dx("copper", intrules=gauss(order))
    preconditioner = ng.Preconditioner(form, "bddc", inverse=inverse)
    form.Assemble()
    source = ng.LinearForm(-CONDUCTIVITY * grad(potential) * v * copper).Assemble().vec

    solver = ng.krylovspace.CGSolver(
        form.mat, preconditioner.mat, tol=arguments.tolerance, maxiter=3000, conjugate=False
    )
    residual, a = source.CreateVector(), source.CreateVector()
    residual.data = source
    if form.condense:
        residual.data += form.harmonic_extension_trans * residual
    a.data = solver * residual
    if form.condense:
        a.data += form.harmonic_extension * a
        a.data += form.inner_solve * residual
    if solver.residuals[-1] > arguments.tolerance * solver.residuals[0]:
        raise SystemExit("CG did not converge")

    impedance = 1 / (conductance - 1j * omega * source.InnerProduct(a, conjugate=False))
    return {
        "unknowns": space.FreeDofs().NumSet(),
        "iterations": solver.iterations,
        "resistance": impedance.real,
        "inductance": impedance.imag / omega,
    }


def main() -> None:
    arguments = parse_arguments()
    os.environ["MKL_NUM_THREADS"] = str(arguments.threads)
    ng.ngsglobals.msg_level = 0
    ng.SetNumThreads(arguments.threads)
    highest = max(arguments.order, arguments.potential_order)
    ng.SetHeapSize(int(1e7 * max(1, (highest / 2.5) ** 4)))
    with ng.TaskManager():
        print(json.dumps(solve(arguments)))


if __name__ == "__main__":
    main()
