#!/usr/bin/env python3
"""Prints the table of docs/accuracy.md: each part's true errors, estimates, unknowns and times.

    scripts/python.sh scripts/accuracy_table.py [PART ...]

It needs a built cotree and Gmsh, which scripts/validate.sh sets up.
"""

import argparse
import sys
from pathlib import Path

from runs import DEFAULT_COTREE, Cotree, RunFailed, print_table
from validation import Workspace
from validation.proof.part import Part
from validation.proof.trials import PARTS, Trial, accuracies, trials


def percent(share: float) -> str:
    return f"{float(f'{100 * share:.2g}'):g}" if share >= 1e-6 else "0"


def refined(trial: Trial) -> list[str]:
    errors = f"{percent(trial.error)} / {percent(trial.estimate)}"
    return [
        errors + ("" if trial.is_met else ", not met"),
        f"{trial.unknowns:,}",
        f"{trial.cpu_seconds:.1f}",
    ]


def row(part: Part, workspace: Workspace, wanted: list[float]) -> list[str]:
    fixed = trials(part, workspace, list(part.coarse))
    cells = [
        part.name,
        part.source,
        ", ".join(f"{percent(of.error)} / {percent(of.estimate)}" for of in fixed),
    ]
    for accuracy in wanted:
        if accuracy not in accuracies(part):
            cells += ["–"] * 3
            continue
        try:
            cells += refined(trials(part, workspace, [accuracy])[0])
        except RunFailed as failure:
            print(failure, file=sys.stderr)
            cells += ["failed", "–", "–"]
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("names", nargs="*", metavar="PART", help="default: all")
    add("--accuracy", type=float, nargs="*", default=[1e-2, 1e-3], choices=[1e-2, 1e-3])
    add("-o", "--output", type=Path, default=Path("results/accuracy"), help="for logs and results")
    add("--ranks", type=int, default=1, help="of each solve (default 1)")
    add("--launcher", default="mpirun", help='"-n RANKS" is added (default mpirun)')
    add("--cotree", type=Path, default=DEFAULT_COTREE)
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - {part.name for part in PARTS}:
        parser.error(f"no part is called {min(unknown)}")

    cotree, rows = Cotree(arguments.cotree, arguments.launcher, sample_memory=False), []
    for part in PARTS:
        if not arguments.names or part.name in arguments.names:
            workspace = Workspace(cotree, arguments.ranks, arguments.output / part.name)
            rows.append(row(part, workspace, arguments.accuracy))
            print(" | ".join(rows[-1]), file=sys.stderr, flush=True)
    refining = [[f"To {percent(wanted)} %", "Unknowns", "CPU s"] for wanted in arguments.accuracy]
    print_table(
        ["Part", "Reference", "Fixed meshes", *(name for of in refining for name in of)], rows
    )


if __name__ == "__main__":
    main()
