#!/usr/bin/env python3
"""Runs cotree beside NGSolve and Palace on the planar coil, and prints time, memory and error.

    scripts/benchmark.py [BENCHMARK ...]

    accuracy    R and L within 0.1 % of their converged values, each solver on its quickest mesh;
                and cotree with only `accuracy = 1e-3`
    solve       590,326 unknowns at 150 Hz, solved until Z has 6 steady digits, against NGSolve
    megahertz   the same at 1 MHz, against Palace
    tetrahedra  the coil as 32,715 tetrahedra at degree 3, against NGSolve on the same mesh
    million     the cost of a tetrahedron at a million of them, against that at a tenth
    iterations  step 2's iterations by model, degree and frequency
    size        the cost of an unknown at 6 million, against that at 590,326
    patches     the cost of a patch at 110,592 of them, against that at 9,261
    memory      the estimate of `cotree check`, against each rank's peak
    sweep       181 frequencies from a reduced model, against full solves and NGSolve's `solve`
    ports       eight bars as eight ports, against the same bars with one port
    ranks       all cores against one

Times are whole-process, launch included, and the median of the repeats. Memory is the sum of the
processes' peaks. The machine should be idle. The exit code is 1 if a run fails or a target is
missed.
"""

import argparse
import json
import os
import platform
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from peer_runs import Peers
from runs import (
    COIL,
    DEFAULT_COTREE,
    Answer,
    Cotree,
    RunFailed,
    Solved,
    Targets,
    fixed_mesh,
    print_table,
    relative_error,
    worst,
)

# R and L at 150 Hz in the limit of fine meshes, extrapolated from NGSolve with 2 million unknowns.
CONVERGED = (593.68e-6, 102.829e-9)
# Z is of second order in the solver's error, so these give it to 6 digits; each run checks that.
SIX_DIGITS = {150: "solve.tolerance=1e-4", 1e6: "solve.tolerance=3e-6"}
# The peers estimate no errors, so the races leave ours out.
NO_ESTIMATE = "solve.error_estimate=false"
# The same on tetrahedra, and the sizes in mm that give a tenth of a million of them and a million.
TETRAHEDRA_TOLERANCE = 1e-4
MILLION_SIZES = (1.0, 0.46)
# cotree's quickest known way to 0.1 %, and NGSolve's.
CUBES = COIL.with_name("accurate_coil.toml")
QUICKEST = [
    "mesh={degree=2,subdivisions=3,grading=4}",
    "solve={frequencies=150,tolerance=3e-3}",
    "output.coefficients=false",
]
NGSOLVE_QUICKEST = (
    "--cubes --cells 1 1 1 --order 3 --potential-order 4 --no-gradients --tolerance 1e-2"
)
HERTZ = [0, 150, 1e4, 1e6, 1e8, 1e9]
TRANSFORMER = COIL.with_name("transformer.toml")
MODELS = {
    "coil": (COIL, []),
    "coil, graded": (COIL, ["mesh.grading=3"]),
    "coil, 1 µm film": (COIL, ["geometry.planar_coil.thickness=0.001"]),
    "coil, 10 turns": (COIL, ["geometry.planar_coil.turns=10"]),
    "transformer": (TRANSFORMER, []),
    "transformer, graded": (TRANSFORMER, ["mesh.grading=3"]),
}

# Examples on some ranks, with their subdivisions and other changes. The estimate's sizes were
# fitted to other runs.
MEMORY_RUNS = [
    ("planar_coil", 2, 10, []),
    ("planar_coil", 8, 14, ["solve.tolerance=1e-4"]),
    ("planar_coil", 2, 3, ["geometry.planar_coil.turns=40", "solve.frequencies=[1e6]"]),
    ("planar_coil", 2, 6, ["mesh.split=1", "solve.tolerance=1e-4"]),
    ("planar_coil", 3, 4, ["solve.solver=direct"]),
    ("transformer", 4, 10, []),
    ("transformer", 2, 4, ["mesh.degree=3", "solve.frequencies=[1e4]"]),
    ("planar_transformer", 3, 3, ["solve.frequencies=[1e3]"]),
    ("team7", 2, 12, ["mesh.degree=3", "mesh.grading=1.5", "solve.tolerance=1e-4"]),
    ("gmsh_wire", 3, 4, ["mesh.degree=2", "mesh.elements=patches", "solve.frequencies=[1e4]"]),
    ("gmsh_wire", 2, 4, ["mesh.degree=3", "mesh.elements=native", "solve.frequencies=[1e4]"]),
    ("coax", 2, 12, []),
    ("bars", 1, 5, ["solve.solver=direct", "solve.frequencies=[100]"]),
]


@dataclass(frozen=True)
class Bench:
    cotree: Cotree
    peers: Peers
    folder: Path
    repeat: int
    tiny: bool
    targets: Targets

    @property
    def subdivisions(self) -> int:
        return 2 if self.tiny else 10

    @property
    def peer_cells(self) -> list[str]:
        """For about as many unknowns as cotree has."""
        return ["--cells", *("112" if self.tiny else "557")]

    def solve(self, name: str, settings: Sequence[str], case: Path = COIL) -> Solved:
        settings = [f"mesh.subdivisions={self.subdivisions}", *settings, NO_ESTIMATE]
        return self.cotree.solve(case, self.peers.cores, self.folder / name, settings)

    def race(self, *entrants: Callable[[], Answer]) -> list[Answer]:
        """Runs them in turns, and keeps each one's median run."""
        rounds = [[run() for run in entrants] for _ in range(self.repeat)]
        return [
            sorted(runs, key=lambda run: run.cost.seconds)[len(runs) // 2]
            for runs in zip(*rounds, strict=True)
        ]

    def ngsolve_at_equal_size(self) -> Answer:
        return self.peers.ngsolve(self.folder / "solve-peer", self.peer_cells)


def print_answers(answers: Sequence[Answer], converged: tuple[float, float] | None = None) -> None:
    header = ["Solver", "Unknowns", "Iterations", "Seconds", "MB", "R (µΩ)", "L (nH)"]
    rows = [
        [
            run.solver,
            f"{run.unknowns:,}",
            str(run.iterations),
            f"{run.cost.seconds:.2f}",
            f"{run.cost.megabytes:.0f}",
            f"{run.resistance * 1e6:.7g}",
            f"{run.inductance * 1e9:.7g}",
            *([f"{run.error(*converged):.3%}"] if converged else []),
        ]
        for run in answers
    ]
    print_table(header + (["Off the converged R, L"] if converged else []), rows)


def six_digits_against(
    bench: Bench, name: str, hertz: float, peer: Callable[[], Answer]
) -> list[Answer]:
    frequency = f"solve.frequencies=[{hertz}]"
    ours, theirs = bench.race(
        lambda: bench.solve(name, [frequency, SIX_DIGITS[hertz]]).answer(), peer
    )
    tight = bench.solve(f"{name}-tight", [frequency, "solve.tolerance=1e-9"]).answer()
    print_answers([ours, theirs], CONVERGED if hertz == 150 else None)
    bench.targets.judge(
        "R and L off a solve to 1e-9", ours.error(tight.resistance, tight.inductance), most=1e-6
    )
    memory = theirs.cost.megabytes / ours.cost.megabytes
    print(f"- {theirs.solver}'s memory over cotree's: {memory:.3g}")
    return [ours, theirs]


def solve(bench: Bench) -> None:
    ours, theirs = six_digits_against(bench, "solve", 150, bench.ngsolve_at_equal_size)
    bench.targets.judge(
        "NGSolve's time over cotree's", theirs.cost.seconds / ours.cost.seconds, least=10
    )
    bench.targets.judge("cotree's memory in GB", ours.cost.megabytes / 1e3, most=0.6)


def megahertz(bench: Bench) -> None:
    ours, theirs = six_digits_against(
        bench,
        "megahertz",
        1e6,
        lambda: bench.peers.palace(bench.folder / "palace", bench.peer_cells),
    )
    bench.targets.judge(
        "Palace's time over cotree's", theirs.cost.seconds / ours.cost.seconds, least=10
    )
    print("- Neither mesh resolves the skin depth, and Palace's port is a gap: R and L differ.")


def on_tetrahedra(bench: Bench, mesh: Path, degree: int, tolerance: float) -> Solved:
    settings = [
        f"geometry={{unit='mm',file={json.dumps(str(mesh))}}}",
        f"mesh={{elements='native',degree={degree},subdivisions=1}}",
        f"solve.tolerance={tolerance}",
        "output.coefficients=false",
    ]
    folder = bench.folder / f"{mesh.stem}-{degree}-{tolerance}"
    return bench.cotree.solve(COIL, bench.peers.cores, folder, [*settings, NO_ESTIMATE])


def tetrahedra(bench: Bench) -> None:
    mesh = bench.peers.tetrahedra(bench.folder, 8 if bench.tiny else 1.5)
    ours, default, theirs = bench.race(
        lambda: on_tetrahedra(bench, mesh, 3, TETRAHEDRA_TOLERANCE).answer(),
        lambda: on_tetrahedra(bench, mesh, 3, 1e-8).answer(),
        lambda: bench.peers.ngsolve(
            bench.folder / "tetrahedra-peer", [str(mesh)], "ngsolve_tetrahedra.py"
        ),
    )
    print_answers([ours, replace(default, solver="cotree, to 1e-8"), theirs], CONVERGED)
    judge = bench.targets.judge
    for run in (ours, theirs):
        error = run.error(default.resistance, default.inductance)
        judge(f"{run.solver}'s R and L off the solve to 1e-8", error, most=1e-6)
    judge("NGSolve's time over cotree's", theirs.cost.seconds / ours.cost.seconds, least=1.5)
    judge("NGSolve's memory over cotree's", theirs.cost.megabytes / ours.cost.megabytes, least=1)


def million(bench: Bench) -> None:
    sizes = (8, 4) if bench.tiny else MILLION_SIZES
    runs = [
        on_tetrahedra(bench, bench.peers.tetrahedra(bench.folder, size), 2, 1e-8) for size in sizes
    ]
    print_answers([run.answer() for run in runs], CONVERGED)
    cells = [run.summary["cells"]["tetrahedra"] for run in runs]
    (tenth, whole), growth = (run.cost for run in runs), cells[1] / cells[0]
    print(f"- Tetrahedra: {cells[0]:,} and {cells[1]:,}")
    judge = bench.targets.judge
    judge("Millions of tetrahedra", cells[1] / 1e6, least=1)
    judge("Their memory in GB", whole.megabytes / 1e3, most=16)
    judge("Growth of a tetrahedron's time", whole.seconds / tenth.seconds / growth, most=1.5)
    judge("Growth of its memory", whole.megabytes / tenth.megabytes / growth, most=1.2)


def accuracy(bench: Bench) -> None:
    def refined() -> Answer:
        settings = ["solve.frequencies=150", "output.coefficients=false"]
        run = bench.cotree.solve(CUBES, bench.peers.cores, bench.folder / "refined", settings)
        return replace(run.answer(), solver="cotree, refining")

    fixed, refining, theirs = bench.race(
        lambda: bench.solve("accuracy", QUICKEST, CUBES).answer(),
        refined,
        lambda: bench.peers.ngsolve(bench.folder / "accuracy-peer", NGSOLVE_QUICKEST.split()),
    )
    print_answers([fixed, refining, theirs], CONVERGED)
    judge = bench.targets.judge
    for run in (fixed, refining, theirs):
        judge(f"error in % of {run.solver}", 100 * run.error(*CONVERGED), most=0.1)
    for run, target in ((fixed, 3), (refining, 1)):
        ratio = theirs.cost.seconds / run.cost.seconds
        judge(f"NGSolve's time over that of {run.solver}", ratio, least=target)
    judge("unknowns refined to, over those by hand", refining.unknowns / fixed.unknowns, most=3)


def iterations(bench: Bench) -> None:
    hertz = HERTZ[:2] if bench.tiny else HERTZ
    settings = [f"solve.frequencies={hertz}", "solve.tolerance=1e-8", "output.coefficients=false"]
    settings.append(f"mesh.subdivisions={2 if bench.tiny else 3}")
    rows, most, failures = [], 0, []
    for number, (model, (case, changes)) in enumerate(MODELS.items()):
        for degree in [1] if bench.tiny else [1, 2, 3, 4]:
            name = f"iterations-{number}-{degree}"
            try:
                run = bench.solve(name, [*settings, f"mesh.degree={degree}", *changes], case)
                cells = [f"{run.unknowns:,}", *map(str, run.iterations)]
                most = max(most, *run.iterations)
            except RunFailed as error:
                print(error, file=sys.stderr)
                cells = ["failed", *[""] * len(hertz)]
                failures.append(f"{model} at degree {degree}")
            rows.append([model, str(degree), *cells])
    print_table(["Model", "Degree", "Unknowns", *(f"{value:g} Hz" for value in hertz)], rows)
    bench.targets.judge("most iterations to 1e-8", most, most=40)
    if failures:
        raise RunFailed(f"no result for {'; '.join(failures)}")


def size(bench: Bench) -> None:
    settings = ["solve.frequencies=[150]", SIX_DIGITS[150]]
    finer = f"mesh.subdivisions={4 if bench.tiny else 23}"
    small, large = bench.race(
        lambda: bench.solve("size-small", settings).answer(),
        lambda: bench.solve("size-large", [*settings, finer]).answer(),
    )
    print_answers([small, large], CONVERGED)
    growth = large.unknowns / small.unknowns
    bench.targets.judge(
        "time an unknown, large over small",
        large.cost.seconds / small.cost.seconds / growth,
        most=1.3,
    )
    bench.targets.judge(
        "memory an unknown, likewise",
        large.cost.megabytes / small.cost.megabytes / growth,
        most=1.3,
    )


def patches(bench: Bench) -> None:
    settings = ["mesh.degree=1", "mesh.split=1", "solve.frequencies=[1e6]"]
    rows, costs = [], []
    for subdivisions in [2, 3] if bench.tiny else [7, 11, 16]:
        changes = [*settings, f"mesh.subdivisions={subdivisions}"]
        run = bench.solve(f"patches-{subdivisions}", changes, COIL.with_stem("bars"))
        count, set_up = run.summary["patches"], run.summary["seconds"]["preconditioner"]
        costs.append(run.cost.seconds / count)
        figures = [f"{run.cost.seconds:.1f}", f"{set_up:.1f}", f"{run.cost.megabytes:.0f}"]
        rows.append([f"{count:,}", str(run.iterations[0]), *figures])
    print_table(["Patches", "Iterations", "Seconds", "Of them, preconditioner", "MB"], rows)
    bench.targets.judge("time a patch, most over fewest", costs[-1] / costs[0], most=1.5)


def memory(bench: Bench) -> None:
    rows, errors = [], []
    for number, (example, ranks, subdivisions, changes) in enumerate(MEMORY_RUNS):
        case = COIL.with_stem(example)
        size = f"mesh.subdivisions={1 if bench.tiny else subdivisions}"
        settings = [*fixed_mesh(example), size, *changes]
        run = bench.cotree.solve(case, ranks, bench.folder / f"memory-{number}", settings)
        peaks = run.summary["parallel"]["peak_memory_mb"]
        total, largest = bench.cotree.estimate(case, ranks, settings)
        ratios = [total / sum(peaks), largest / max(peaks)]
        errors += [abs(ratio - 1) for ratio in ratios]
        figures = [f"{run.unknowns:,}", f"{sum(peaks):.0f}", *(f"{ratio:.2f}" for ratio in ratios)]
        rows.append([example, " ".join(changes), str(ranks), *figures])
    header = ["Example", "Changes", "Ranks", "Unknowns", "MB"]
    print_table([*header, "Estimate over that", "Likewise, largest rank"], rows)
    bench.targets.judge("largest error of the estimate in %", 100 * worst(errors), most=30)


def sweep(bench: Bench) -> None:
    span = 'solve.frequencies={from=1,to=1e9,points=181,spacing="log"}'
    settings = ["solve.tolerance=1e-8", "output.coefficients=false"]
    reduced = bench.solve("sweep-adaptive", [*settings, span, 'solve.sweep="adaptive"'])
    peer = bench.ngsolve_at_equal_size()
    # Every nineteenth point, so that the checks do not keep step with the decades.
    # A frequency that the sweep solved in full would test nothing.
    candidates = reduced.summary["frequencies"][3 :: 70 if bench.tiny else 19]
    checked = [at["frequency_hz"] for at in candidates if at["interpolated"]]
    full = bench.solve("sweep-full", [*settings, f"solve.frequencies={checked}"])
    errors = [
        relative_error(value, expected)
        for hertz in checked
        for value, expected in zip(reduced.impedance[hertz], full.impedance[hertz], strict=True)
    ]
    rows = [
        [name, str(len(run.impedance)), f"{run.cost.seconds:.1f}", f"{run.cost.megabytes:.0f}"]
        for name, run in [("adaptive", reduced), ("full", full)]
    ]
    print_table(["Sweep", "Frequencies", "Seconds", "MB"], rows)
    bench.targets.judge(
        f"worst error of R and X at {len(checked)} frequencies", worst(errors), most=1e-3
    )
    bench.targets.judge(
        "cost in full solves", reduced.cost.seconds * len(checked) / full.cost.seconds, most=25
    )
    bench.targets.judge(
        "cost in NGSolve's solves at 150 Hz", reduced.cost.seconds / peer.cost.seconds, most=3.5
    )


def bars_case(driven: int) -> str:
    """Eight bars side by side. All their ends are grounded, but the near ones of those driven."""
    boxes = ['{region="air", min=[0, -3, -3], max=[20, 18, 4]}']
    terminals = []
    for bar in range(8):
        boxes.append(f'{{region="bar{bar}", min=[0, {2 * bar}, 0], max=[20, {2 * bar + 1}, 1]}}')
        for end in ("xmin", "xmax"):
            drive = "voltage=1" if end == "xmin" and bar < driven else "ground=true"
            terminals.append(f'{{name="{end}{bar}", on="{end}", region="bar{bar}", {drive}}}')
    metal = [f"bar{bar}" for bar in range(8)]
    return (
        f'geometry = {{unit="mm", box=[{", ".join(boxes)}]}}\n'
        f'material = [{{regions="air"}}, {{regions={metal}, conductivity=5.8e7}}]\n'
        f"terminal = [{', '.join(terminals)}]\n"
        "solve = {frequencies=[1e4], tolerance=1e-5}\n"
        "output.coefficients = false\n"
    )


def ports(bench: Bench) -> None:
    def with_ports(count: int) -> Answer:
        case = bench.folder / f"ports-{count}.toml"
        case.write_text(bars_case(count))
        return bench.solve(case.stem, [], case).answer()

    bench.folder.mkdir(parents=True, exist_ok=True)
    one, eight = bench.race(lambda: with_ports(1), lambda: with_ports(8))
    print_answers([replace(one, solver="one port"), replace(eight, solver="eight ports")])
    bench.targets.judge("time of eight over one", eight.cost.seconds / one.cost.seconds, most=4)


def ranks(bench: Bench) -> None:
    alone = replace(bench, peers=replace(bench.peers, cores=1))
    one, many = bench.race(
        lambda: alone.solve("ranks-one", []).answer(), lambda: bench.solve("ranks-all", []).answer()
    )
    print_answers([replace(one, solver="one rank"), replace(many, solver="all ranks")])
    efficiency = one.cost.seconds / many.cost.seconds / bench.peers.cores
    bench.targets.judge("speed-up for each rank", efficiency, least=0.925)


BENCHMARKS = {
    run.__name__: run
    for run in [
        accuracy,
        solve,
        megahertz,
        tetrahedra,
        million,
        iterations,
        size,
        patches,
        memory,
        sweep,
        ports,
        ranks,
    ]
}


def processor() -> str:
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add = parser.add_argument
    add("benchmarks", nargs="*", metavar="BENCHMARK", help="default: all")
    add("-o", "--output", type=Path, default=Path("results/benchmark"), help="for logs and results")
    add("--cores", type=int, default=2, help="ranks or threads of each solver (default 2)")
    add("--repeat", type=int, default=3, help="keep the median of this many runs (default 3)")
    add(
        "--tiny",
        action="store_true",
        help="small models, only to see that all runs; targets do not count",
    )
    add("--cotree", type=Path, default=DEFAULT_COTREE)
    add("--ngsolve-venv", type=Path, help="use this virtual environment, and install none")
    add("--palace-venv", type=Path, help="likewise")
    arguments = parser.parse_args()
    if unknown := set(arguments.benchmarks) - set(BENCHMARKS):
        parser.error(f"no benchmark is called {min(unknown)}; there are {', '.join(BENCHMARKS)}")

    peers = Peers(arguments.cores, arguments.ngsolve_venv, arguments.palace_venv)
    bench = Bench(
        Cotree(arguments.cotree),
        peers,
        arguments.output,
        arguments.repeat,
        arguments.tiny,
        Targets(),
    )
    print(f"{arguments.cores} cores of {processor()}; load average {os.getloadavg()[0]:.1f}")
    status = 0
    for name in arguments.benchmarks or BENCHMARKS:
        print(f"\n## {name}\n", flush=True)
        try:
            BENCHMARKS[name](bench)
        except (RunFailed, OSError) as error:
            print(error, file=sys.stderr)
            status = 1
    if not arguments.tiny:
        bench.targets.conclude()
    return status


if __name__ == "__main__":
    sys.exit(main())
