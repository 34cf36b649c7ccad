"""Stranded coils, in air and beside solid metal."""

import math

import numpy as np

from validation.proof.part import COPPER, MU0, Part, Values, angular, bessel_ratio, boxes, impedance


def coil_over_plate(
    omega: float, radii: tuple[float, float], heights: tuple[float, float], thickness: float
) -> complex:
    """Dodd and Deeds' integral for one turn over an endless copper plate. Lengths are in metres."""

    def gauss(count: int, low: float, high: float) -> tuple[np.ndarray, np.ndarray]:
        points, weights = np.polynomial.legendre.leggauss(count)
        return low + (high - low) * (points + 1) / 2, weights * (high - low) / 2

    width, length = radii[1] - radii[0], heights[1] - heights[0]
    alpha, weights = gauss(400, 0, 80 / radii[1])
    radius, radial_weights = gauss(40, *radii)
    angle = (np.arange(80) + 0.5) * math.pi / 80
    bessel = np.cos(angle - np.outer(alpha, radius)[..., None] * np.sin(angle)).mean(axis=2)
    source = bessel @ (radius * radial_weights) / (width * length * alpha)
    inside = np.sqrt(alpha**2 + 1j * omega * MU0 * COPPER)
    step, echo = (alpha - inside) / (alpha + inside), np.exp(-2 * inside * thickness)
    reflected = step * (1 - echo) / (1 - step**2 * echo)
    own = 2 * (alpha * length + np.expm1(-alpha * length))
    image = (np.exp(-alpha * heights[0]) - np.exp(-alpha * heights[1])) ** 2 * reflected
    return complex(1j * omega * MU0 * math.pi * np.sum(weights * source**2 * (own + image)))


def dodd_deeds(hertz: float) -> Values:
    omega = angular(hertz)
    return impedance(50**2 / 4 * coil_over_plate(omega, (5e-3, 10e-3), (1e-3, 6e-3), 2e-3), omega)


def thin_solenoid(_: float) -> Values:
    return {"L": 20**2 / 8 * coil_over_plate(1, (9.5e-3, 10e-3), (0, 20e-3), 0).imag}


def solenoids(hertz: float) -> Values:
    """Two endless solenoids on a steel rod. H falls linearly across each."""
    omega, turns = angular(hertz), np.array([20, 50]) / 10e-3
    rod = 200 * math.pi * 4e-3**2 * 2 / bessel_ratio(1j * omega * 200 * MU0 * 5e6 * 4e-3**2)
    radius = 4e-3 + 5e-3 * (np.arange(5000) + 0.5) / 5000
    fields = np.clip([(6e-3 - radius) / 2e-3, (9e-3 - radius) / 3e-3], 0, 1)
    air = (fields * 2 * math.pi * radius * 1e-6) @ fields.T
    return impedance(1j * omega * MU0 * 10e-3 * np.outer(turns, turns) * (rod + air), omega)


def eighth_of_coil(winding: str) -> str:
    return f"""{boxes(("air", (0, 0, 0), (400, 400, 400)))}
material = [{{regions="air"}}]
boundary = [{{on=["xmin", "ymin"], kind="a-dirichlet"}}, {{on="zmin", kind="magnetic"}}]
winding = [{{name="coil", shape="circular", {winding}, current=1}}]
"""


PARTS = [
    Part(
        "brooks_coil",
        "Brooks",
        eighth_of_coil("min=[-20, -20, -5], max=[20, 20, 5], width=10, turns=100"),
        [0],
        lambda _: {"L": 1.6994e-6 * 15e-3 * 100**2 / 8},
        ["{degree=2,subdivisions=2}", "{degree=2,subdivisions=8}", "{degree=3,subdivisions=12}"],
        uncertainty=1e-4,
    ),
    Part(
        "thin_solenoid",
        "Dodd and Deeds",
        eighth_of_coil("min=[-10, -10, -10], max=[10, 10, 10], width=0.5, turns=20"),
        [0],
        thin_solenoid,
        ["{degree=2,subdivisions=4}", "{degree=2,subdivisions=16}"],
        uncertainty=2e-4,
    ),
    Part(
        "coil_over_plate",
        "Dodd and Deeds",
        boxes(
            ("air", (0, 0, -200), (200, 200, 200)),
            ("air", (0, 0, -2), (15, 15, 10)),
            ("plate", (0, 0, -2), (200, 200, 0)),
        )
        + """material = [{regions="air"}, {regions="plate", conductivity=5.8e7}]
boundary = [{on=["xmin", "ymin"], kind="a-dirichlet"}]

[[winding]]
name = "coil"
shape = "circular"
min = [-10, -10, 1]
max = [10, 10, 6]
width = 5
turns = 50
current = 1
""",
        [100, 1e5],
        dodd_deeds,
        ["{degree=2,subdivisions=2}", "{degree=3,subdivisions=3,grading=3}"],
        uncertainty=1e-4,
    ),
    Part(
        "solenoids_on_steel",
        "Bessel functions",
        """geometry.unit = "mm"
geometry.coax = {inner_radius=4, outer_radius=6, shield_thickness=3, length=10}
material = [
    {regions="inner", conductivity=5e6, relative_permeability=200},
    {regions=["dielectric", "shield"]},
]
boundary = [{on="all", kind="magnetic"}]
winding = [
    {name="a", shape="circular", min=[-6, -6, 0], max=[6, 6, 10], width=2, turns=20, current=1},
    {name="b", shape="circular", min=[-9, -9, 0], max=[9, 9, 10], width=3, turns=50, current=0},
]
""",
        [1, 50, 1e3],
        solenoids,
        ["{degree=2,subdivisions=1}", "{degree=2,subdivisions=3}"],
    ),
]
