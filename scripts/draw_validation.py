#!/usr/bin/env python3
"""Solves three examples, and draws them beside their closed forms or measurements.

scripts/python.sh scripts/draw_validation.py
"""

import argparse
import csv
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray
from runs import DEFAULT_COTREE, PROJECT, Cotree, Solved, fixed_mesh
from validation.closed_forms import bare_wire, shorted_coax

Reals = NDArray[np.float64]
Phasors = NDArray[np.complex128]


def sweep(run: Solved) -> tuple[Reals, Phasors]:
    omega = 2 * np.pi * np.array(list(run.impedance))
    resistance, inductance = np.array(list(run.impedance.values())).T
    return omega, resistance + 1j * omega * inductance


def draw_impedances(wire: Solved, coax: Solved) -> Figure:
    figure = Figure(figsize=(10, 5.6), layout="constrained")
    panels = figure.subplots(2, 2, sharex="col", height_ratios=[2, 1]).T
    cases = [("round_wire.toml", wire, bare_wire), ("coax.toml", coax, shorted_coax)]
    for (values, errors), (title, run, closed_form) in zip(panels, cases, strict=True):
        omega, found = sweep(run)
        hertz, exact = omega / (2 * np.pi), np.array([closed_form(each) for each in omega])
        for name, ours, theirs in [("R", found.real, exact.real), ("|X|", found.imag, exact.imag)]:
            (line,) = values.loglog(hertz, abs(theirs), lw=1, label=f"{name}, closed form")
            values.plot(hertz, abs(ours), ".", ms=4, c=line.get_color(), label=f"{name}, cotree")
            errors.loglog(hertz, abs(ours / theirs - 1), lw=1, c=line.get_color())
        values.set(title=title, ylabel="Ω")
        values.legend(frameon=False)
        errors.set(xlabel="frequency (Hz)", ylabel="relative error", ylim=(1e-8, 1e-3))
    return figure


def columns(path: Path, names: list[str]) -> Reals:
    """As [name, line, point], for the two lines of TEAM problem 7."""
    with path.open(newline="") as table:
        rows = [[float(row[name]) for name in names] for row in csv.DictReader(table)]
    return np.array(rows).T.reshape(len(names), 2, -1)


def draw_team7(probes: Path) -> Figure:
    table = PROJECT / "tests" / "reference" / "team7_bz_50hz.csv"
    millimetres, *measured = columns(table, ["x_mm", "bz_wt0_gauss", "bz_wt90_gauss"])
    x, real, imaginary = columns(probes, ["x", "Bz_re", "Bz_im"])
    figure = Figure(figsize=(10, 3.8), layout="constrained")
    panels = figure.subplots(1, 2, sharey=True)
    for line, title in enumerate(["A1–B1, y = 72 mm", "A2–B2, y = 144 mm"]):
        axes = panels[line]
        for phase, tesla, gauss in zip([0, 90], [real, -imaginary], measured, strict=True):
            (curve,) = axes.plot(1e3 * x[line], 1e3 * tesla[line], label=f"ωt = {phase}°, cotree")
            label, colour = f"ωt = {phase}°, measured", curve.get_color()
            axes.plot(millimetres[line], gauss[line] / 10, "o", mfc="none", c=colour, label=label)
        axes.set(title=title, xlabel="x (mm)")
    panels[0].set_ylabel("Bz (mT)")
    panels[0].legend(frameon=False)
    return figure


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("-o", "--output", type=Path, default=Path("results/validation"), help="for the solves")
    add("--images", type=Path, default=PROJECT / "docs" / "images", help="for the pictures")
    add("--ranks", type=int, default=1)
    add("--cotree", type=Path, default=DEFAULT_COTREE)
    arguments = parser.parse_args()

    def solve(name: str, *settings: str) -> Solved:
        case, folder = PROJECT / "config" / f"{name}.toml", arguments.output / name
        changes = [*fixed_mesh(name), *settings]
        return Cotree(arguments.cotree).solve(case, arguments.ranks, folder, changes)

    wire = solve(
        "round_wire", "solve.frequencies={from=100,to=1e6,points=41}", "solve.sweep=adaptive"
    )
    solve("team7", "probe.0.count=145", "probe.1.count=145")
    figures = {
        "closed_forms": draw_impedances(wire, solve("coax")),
        "team7": draw_team7(arguments.output / "team7" / "probes.csv"),
    }
    arguments.images.mkdir(parents=True, exist_ok=True)
    for name, figure in figures.items():
        figure.savefig(arguments.images / f"{name}.png", dpi=110)


if __name__ == "__main__":
    main()
