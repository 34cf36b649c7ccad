"""Solid conductors: their resistance at corners, and their skin and proximity effects."""

import cmath
import math

import numpy as np

from validation import reference
from validation.proof.part import (
    COPPER,
    MU0,
    Part,
    Values,
    angular,
    boxes,
    impedance,
    wire_impedance,
)

COPPER_ONLY = 'material = [{regions="copper", conductivity=5.8e7}]\n'
ALONG_X = 'terminal = [{name="in", on="xmax", current=1}, {name="out", on="xmin", ground=true}]\n'
ROUND_THE_BEND = ALONG_X.replace("xmin", "ymax")
# The resistance of a corner's square, in squares, and that of a square of copper 1 mm thick.
CORNER, SQUARE = 1 - 2 * math.log(2) / math.pi, 1e3 / COPPER


def bar(_: float) -> Values:
    """L follows from the torsion constant of a square."""
    series = sum(math.tanh(n * math.pi / 2) / n**5 for n in range(1, 200, 2))
    return {"R": 10 * SQUARE, "L": 10e-3 * MU0 * (1 - 192 / math.pi**5 * series) / 12}


def slab(hertz: float) -> Values:
    omega = angular(hertz)
    k = cmath.sqrt(1j * omega * 100 * MU0 * 1e7)
    return impedance(5 * k / cmath.tanh(k * 0.5e-3) / 2e7, omega)


def step(_: float) -> Values:
    """A track that goes from 4 mm to 1 mm on one side, by Schwarz and Christoffel's map."""
    s = 4
    extra = (s * s + 1) / s * math.log((s + 1) / (s - 1)) + 2 * math.log((s * s - 1) / (4 * s))
    return {"R": (3 + 3 + extra / math.pi) * SQUARE}


def wire(hertz: float, length: float, jacket: float) -> Values:
    """A wire of 1 mm radius, in a cylinder of air `jacket` times as wide."""
    omega = angular(hertz)
    outside = 1j * omega * MU0 * math.log(jacket) / (2 * math.pi)
    return impedance(length * (wire_impedance(omega, 1e-3) + outside), omega)


FOILS, FOIL, SPACE = 4, 0.3, 0.1


def foils(hertz: float) -> Values:
    """Dowell's layers, with a port for each. H rises from zero by each foil's current."""
    omega = angular(hertz)
    k = cmath.sqrt(1j * omega * MU0 * COPPER)
    thick = k * FOIL * 1e-3
    z = np.zeros((FOILS, FOILS), complex)
    for foil in range(FOILS):
        left, right = (np.array(np.arange(FOILS) < end, float) for end in (foil, foil + 1))
        own = np.outer(left, left) + np.outer(right, right)
        crossed = np.outer(left, right) + np.outer(right, left)
        z += k / COPPER * (own / cmath.tanh(thick) - crossed / cmath.sinh(thick))
        z += 1j * omega * MU0 * SPACE * 1e-3 * np.outer(right, right)
    return impedance(z, omega)


def foil_case() -> str:
    names, pitch = [f"foil{number}" for number in range(FOILS)], FOIL + SPACE
    layers = [(name, (k * pitch, 0, 0), (k * pitch + FOIL, 1, 1)) for k, name in enumerate(names)]
    ports = "".join(f'{{name="{name}", on="zmax", region="{name}", current=1}}, ' for name in names)
    return f"""{boxes(("air", (0, 0, 0), (FOILS * pitch, 1, 1)), *layers)}
material = [{{regions="air"}}, {{regions={names}, conductivity=5.8e7}}]
boundary = [{{on=["xmin", "ymin", "ymax"], kind="magnetic"}}]
terminal = [{ports}{{name="ground", on="zmin", region={names}, ground=true}}]
"""


def planar_coil(hertz: float) -> Values:
    (row,) = (row for row in reference("converged_coil") if float(row["frequency_hz"]) == hertz)
    return {"R": float(row["resistance_ohm"]), "L": float(row["inductance_h"])}


ENDS = 'terminal = [{name="in", on="in", current=1}, {name="out", on="out", ground=true}]\n'
PARTS = [
    Part(
        "copper_bar",
        "torsion constant",
        boxes(("copper", (0, 0, 0), (10, 1, 1))) + COPPER_ONLY + ALONG_X,
        [0],
        bar,
    ),
    Part(
        "steel_slab",
        "closed form",
        boxes(("steel", (0, 0, -0.5), (10, 2, 0.5)))
        + 'material = [{regions="steel", conductivity=1e7, relative_permeability=100}]\n'
        + 'boundary = [{on=["ymin", "ymax"], kind="magnetic"}]\n'
        + ALONG_X,
        [50, 1e3, 1e4, 1e5, 1e7],
        slab,
        ["{degree=1,subdivisions=4}", "{degree=2,subdivisions=1}", "{degree=3,subdivisions=4}"],
    ),
    Part(
        "bend",
        "conformal map",
        boxes(("copper", (0, 0, 0), (4, 1, 1)), ("copper", (0, 0, 0), (1, 4, 1)))
        + COPPER_ONLY
        + ROUND_THE_BEND,
        [0],
        lambda _: {"R": (6 + CORNER) * SQUARE},
        ["{degree=1,subdivisions=3}", "{degree=2,subdivisions=1}", "{degree=3,subdivisions=3}"],
    ),
    Part(
        "step_in_width",
        "conformal map",
        boxes(("copper", (-12, 0, 0), (0, 4, 1)), ("copper", (0, 0, 0), (3, 1, 1)))
        + COPPER_ONLY
        + ALONG_X,
        [0],
        step,
    ),
    Part(
        "round_wire",
        "Bessel functions",
        'geometry = {unit="mm", round_wire={radius=1, length=1, air_radius=10}}\n'
        'material = [{regions="wire", conductivity=5.8e7}, {regions="air"}]\n' + ENDS,
        [0, 1e4, 1e5, 1e6],
        lambda hertz: wire(hertz, 1e-3, 10),
        ["{degree=2,subdivisions=1}", "{degree=2,subdivisions=3}"],
    ),
    Part("foils", "Dowell", foil_case(), [1e4, 1e5, 1e6], foils),
    Part(
        "planar_coil",
        "NGSolve, extrapolated",
        'geometry = {unit="mm", planar_coil={turns=3, width=3, layout="boxes"}}\n'
        'material = [{regions="copper", conductivity=6e7}, {regions="air"}]\n' + ENDS,
        [0, 1e4],
        planar_coil,
        ["{degree=2,subdivisions=1}"],
        uncertainty=6e-4,
    ),
]
