"""Transmission lines and capacitors."""

import cmath
import math

from validation.proof.part import (
    COPPER,
    EPS0,
    MU0,
    Part,
    Values,
    angular,
    boxes,
    elliptic_ratio,
    wire_impedance,
)

# Of a square inside a square twice as wide, for each metre and over ε₀, by conformal mapping.
SQUARE_COAX = 10.23409256


def as_seen(z: complex, omega: float) -> Values:
    """R, and L or C, as the closing table shows them."""
    return {"R": z.real, **({"L": z.imag / omega} if z.imag > 0 else {"C": (1 / z).imag / omega})}


def shorted_coax(hertz: float) -> Values:
    omega, logarithm = angular(hertz), math.log(1.5 / 0.45) / (2 * math.pi)
    series = wire_impedance(omega, 0.45e-3) + 1j * omega * MU0 * logarithm
    shunt = 1j * omega * EPS0 * 2.25 * (1 - 4e-4j) / logarithm
    characteristic = cmath.sqrt(series / shunt)
    return as_seen(characteristic * cmath.tanh(0.1 * shunt * characteristic), omega)


def open_films(hertz: float) -> Values:
    omega = angular(hertz)
    k = cmath.sqrt(1j * omega * MU0 * COPPER)
    series = 2e3 * k / COPPER / cmath.tanh(k * 1e-6) + 1j * omega * MU0 * 0.1
    shunt = 1j * omega * EPS0 * 4 * (1 - 1e-3j) * 10
    characteristic = cmath.sqrt(series / shunt)
    return as_seen(characteristic / cmath.tanh(0.05 * shunt * characteristic), omega)


def stripline(_: float) -> Values:
    """A quarter of a flat strip 1 mm wide, between planes 1 mm apart."""
    return {"C": 1e-3 * EPS0 * elliptic_ratio(math.tanh(math.pi / 2))}


def coupled_strips(_: float) -> Values:
    """Half of two flat strips 0.5 mm wide and 0.1 mm apart, by Cohn's even and odd modes."""
    inner, outer = math.tanh(math.pi / 2 * 0.5), math.tanh(math.pi / 2 * 0.6)
    even, odd = (2e-3 * EPS0 * elliptic_ratio(k) for k in (inner * outer, inner / outer))
    own, mutual = (even + odd) / 2, (even - odd) / 2
    return {"C": [[own, mutual], [mutual, own]]}


PARTS = [
    Part(
        "shorted_coax",
        "line equations",
        """geometry = {unit="mm", coax={inner_radius=0.45, outer_radius=1.5, length=100}}
material = [
    {regions="inner", conductivity=5.8e7},
    {regions="dielectric", relative_permittivity=2.25, electric_loss_tangent=4e-4},
]
boundary = [{on=["side", "zmax"], kind="metal"}]
terminal = [{name="in", on="inner_in", voltage=1}]
""",
        [1e4, 3e4, 1e5, 3e5, 1e6, 3e6, 1e7, 3e7, 1e8, 2e8, 3e8, 4e8, 6e8, 7e8, 8e8],
        shorted_coax,
        ["{degree=2,subdivisions=2}"],
        settings=["solve.sweep=adaptive"],
    ),
    Part(
        "open_films",
        "line equations",
        boxes(
            ("film", (0, 0, -0.001), (50, 1, 0)),
            ("dielectric", (0, 0, 0), (50, 1, 0.1)),
            ("upper", (0, 0, 0.1), (50, 1, 0.101)),
        )
        + """material = [
    {regions=["film", "upper"], conductivity=5.8e7},
    {regions="dielectric", relative_permittivity=4, electric_loss_tangent=1e-3},
]
boundary = [{on=["ymin", "ymax", "zmin", "zmax", "xmax"], kind="magnetic"}]
terminal = [
    {name="in", on="xmin", region="upper", voltage=1},
    {name="out", on="xmin", region="film", ground=true},
]
""",
        [1, 1e6, 3e8, 7.4e8, 1e9],
        open_films,
        ["{degree=1,subdivisions=4}", "{degree=2,subdivisions=1}", "{degree=2,subdivisions=3}"],
    ),
    Part(
        "coaxial_capacitor",
        "closed form",
        """geometry = {unit="mm", coax={inner_radius=0.1, outer_radius=3, length=0.1}}
material = [{regions="inner", conductivity=5.8e7}, {regions="dielectric"}]
boundary = [{on="side", kind="metal"}]
terminal = [{name="in", on="inner_in", voltage=1}]
""",
        [0],
        lambda _: {"C": 1e-4 * 2 * math.pi * EPS0 / math.log(30)},
        ["{degree=2,subdivisions=1}", "{degree=3,subdivisions=4}"],
    ),
    Part(
        "square_coax",
        "conformal map",
        boxes(("air", (0, 0, 0), (2, 2, 1)), ("inner", (0, 0, 0), (1, 1, 1)))
        + """material = [{regions="inner", conductivity=5.8e7}, {regions="air"}]
boundary = [{on=["xmax", "ymax"], kind="metal"}]
terminal = [{name="in", on="zmin", region="inner", voltage=1}]
""",
        [0],
        lambda _: {"C": 1e-3 * EPS0 * SQUARE_COAX / 4},
        ["{degree=1,subdivisions=3}", "{degree=2,subdivisions=1}", "{degree=4,subdivisions=3}"],
    ),
    Part(
        "stripline",
        "conformal map",
        boxes(("air", (0, 0, 0), (4, 0.5, 1)), ("over", (0, 0, 0), (0.5, 0.5, 1)))
        + """material = [{regions=["air", "over"]}]
boundary = [{on="ymax", kind="metal"}]
terminal = [{name="strip", on="ymin", region="over", voltage=1}]
""",
        [0],
        stripline,
        ["{degree=1,subdivisions=3}", "{degree=2,subdivisions=1}", "{degree=3,subdivisions=5}"],
    ),
    Part(
        "coupled_strips",
        "Cohn",
        boxes(
            ("air", (-4, 0, 0), (4, 0.5, 1)),
            ("a", (-0.55, 0, 0), (-0.05, 0.5, 1)),
            ("b", (0.05, 0, 0), (0.55, 0.5, 1)),
        )
        + """material = [{regions=["air", "a", "b"]}]
boundary = [{on="ymax", kind="metal"}]
terminal = [
    {name="a", on="ymin", region="a", voltage=1},
    {name="b", on="ymin", region="b", voltage=0},
]
""",
        [0],
        coupled_strips,
    ),
    Part(
        "mim_capacitor",
        "area, and the fringe in 2D",
        boxes(
            ("oxide", (0, 0, 0), (20, 20, 4)),
            ("bottom", (0, 0, 0), (20, 20, 0.49)),
            ("nitride", (0, 0, 0.49), (5, 5, 0.53)),
            ("top", (0, 0, 0.53), (5, 5, 0.68)),
            ("via", (0, 0, 0.68), (4, 4, 4)),
            unit="um",
        )
        + """material = [
    {regions="oxide", relative_permittivity=4.1},
    {regions="nitride", relative_permittivity=6.75},
    {regions="bottom", conductivity=2.319e7},
    {regions="top", conductivity=5e5},
    {regions="via", conductivity=2.19e6},
]
terminal = [
    {name="top", on="zmax", region="via", voltage=1},
    {name="bottom", on="zmin", ground=true},
]
""",
        [0],
        lambda _: {"C": 153.7e-15 / 4},
        ["{degree=2,subdivisions=1}", "{degree=2,subdivisions=4}"],
        uncertainty=2e-3,
    ),
]
