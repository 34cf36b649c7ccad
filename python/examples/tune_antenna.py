#!/usr/bin/env python3
"""Finds the track width that gives a 13.56 MHz antenna coil its best Q.

The turns keep their pitch. A wider track has less resistance, until the neighbouring turns come so
close that they crowd its current.
"""

import argparse

from scipy.optimize import minimize_scalar

import cotree

PITCH = 2.0


def antenna(accuracy: float | None) -> cotree.Case:
    """A square spiral of 35 µm copper, in mm. With no accuracy, it has one coarse mesh."""
    coil = {"turns": 2, "width": "width", "gap": "pitch - width", "thickness": 0.035}
    return cotree.Case(
        title="Antenna coil",
        parameters={"width": 1, "pitch": PITCH},
        geometry={"unit": "mm", "planar_coil": coil | {"margin": 5, "layout": "boxes"}},
        mesh={"accuracy": accuracy} if accuracy else {"degree": 2, "subdivisions": 1},
        material=[{"regions": "air"}, {"regions": "copper", "conductivity": 5.8e7}],
        terminal=[
            {"name": "antenna", "on": "in", "current": 1},
            {"name": "ground", "on": "out", "ground": True},
        ],
        solve={
            "frequencies": 13.56e6,
            "tolerance": 1e-4,
            "error_estimate": None if accuracy else False,
        },
        output={"fields": [], "report": False},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--accuracy", type=float, default=0.02, help="of R and L (default 0.02)")
    parser.add_argument("--rough", action="store_true", help="take one coarse mesh, for a trial")
    parser.add_argument("--ranks", type=int, default=1)
    arguments = parser.parse_args()
    case = antenna(None if arguments.rough else arguments.accuracy)

    def negative_q(width: float) -> float:
        results = case.solve(
            "results/antenna", parameters={"width": width}, ranks=arguments.ranks, overwrite=True
        )
        q, henries = float(results.q[0, 0]), results.inductance[0, 0, 0]
        print(f"width {width:.3f} mm: Q = {q:.2f}, L = {henries * 1e9:.2f} nH", flush=True)
        return -q

    bounds = (0.1 * PITCH, 0.95 * PITCH)
    best = minimize_scalar(negative_q, bounds=bounds, method="bounded", options={"xatol": 0.1})
    print(f"best width {best.x:.3f} mm: Q = {-best.fun:.2f}")


if __name__ == "__main__":
    main()
