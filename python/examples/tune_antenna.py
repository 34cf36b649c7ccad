#!/usr/bin/env python3
"""Finds the track width that gives a 13.56 MHz antenna coil its best Q.

The turns keep their pitch. A wider track has less resistance, until the neighbouring turns come so
close that they crowd its current.
"""

import argparse

from scipy.optimize import minimize_scalar

import cotree

PITCH = 2.0


def antenna(turns: int, degree: int) -> cotree.Case:
    """A square spiral of 35 µm copper, in mm. The mesh is fixed, so Q is smooth in the width."""
    coil = {"turns": turns, "width": "width", "gap": "pitch - width", "thickness": 0.035}
    return cotree.Case(
        title="Antenna coil",
        parameters={"width": 1, "pitch": PITCH},
        geometry={"unit": "mm", "planar_coil": coil | {"margin": 5, "layout": "boxes"}},
        mesh={"degree": degree, "subdivisions": 1},
        material=[{"regions": "air"}, {"regions": "copper", "conductivity": 5.8e7}],
        terminal=[
            {"name": "antenna", "on": "in", "current": 1},
            {"name": "ground", "on": "out", "ground": True},
        ],
        solve={"frequencies": 13.56e6, "tolerance": 1e-5},
        output={"fields": [], "report": False},
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--degree", type=int, default=4)
    parser.add_argument("--ranks", type=int, default=1)
    arguments = parser.parse_args()
    case = antenna(arguments.turns, arguments.degree)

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
