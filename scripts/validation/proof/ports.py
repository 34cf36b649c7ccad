"""Ports inside a model, sheets, inner conductors and open space."""

import math

from validation.proof.conductors import CORNER
from validation.proof.part import EPS0, MU0, Part, Values, angular, boxes

AIR = 'material = [{regions="air"}]\n'
OPEN = 'boundary = [{on="all", kind="open"}]\n'
# The capacitance of a cube, in units of 4πε₀ times its edge as Hwang and Mascagni found it.
CUBE = 0.6606782
# That of a square plate, as Read found it.
PLATE = 0.3667874


def tuned_line(hertz: float) -> Values:
    """Two plates 40 mm long, 2 mm wide and 1 mm apart, which end in 50 Ω and 1 pF in series."""
    omega = angular(hertz)
    own, load = math.sqrt(MU0 / EPS0) / 2, 50 + 1 / (1j * omega * 1e-12)
    turn = 1j * math.tan(omega * math.sqrt(MU0 * EPS0) * 40e-3)
    z = own * (load + own * turn) / (own + load * turn)
    return {"R": z.real, **({"L": z.imag / omega} if z.imag > 0 else {"C": (1 / z).imag / omega})}


PARTS = [
    Part(
        "cube_in_space",
        "Hwang and Mascagni",
        boxes(("air", (-1, -1, -1), (1, 1, 1)), ("cube", (-0.5, -0.5, -0.5), (0.5, 0.5, 0.5)))
        + 'material = [{regions="air"}, {regions="cube", conductivity=5.8e7}]\n'
        + OPEN
        + 'terminal = [{name="cube", region="cube", voltage=1}]\n',
        [0],
        lambda _: {"C": 4 * math.pi * EPS0 * 1e-3 * CUBE},
        ["{degree=2,subdivisions=1}"],
    ),
    Part(
        "plate_in_space",
        "Read",
        boxes(("air", (-1, -1, -0.5), (1, 1, 0.5)))
        + AIR
        + OPEN
        + 'terminal = [{name="plate", min=[-0.5, -0.5, 0], max=[0.5, 0.5, 0], voltage=1}]\n',
        [0],
        lambda _: {"C": 4 * math.pi * EPS0 * 1e-3 * PLATE},
        ["{degree=2,subdivisions=1}"],
    ),
    Part(
        "bent_sheet",
        "conformal map",
        boxes(("air", (0, 0, -1), (4, 4, 1)))
        + AIR
        + """boundary = [
    {name="along", min=[0, 0, 0], max=[4, 1, 0], kind="sheet", sheet_resistance=10},
    {name="across", min=[0, 1, 0], max=[1, 4, 0], kind="sheet", sheet_resistance=10},
]
terminal = [
    {name="in", min=[4, 0, -1], max=[4, 1, 1], current=1},
    {name="out", min=[0, 4, -1], max=[1, 4, 1], ground=true},
]
""",
        [0],
        lambda _: {"R": 10 * (6 + CORNER)},
    ),
    Part(
        "tuned_line",
        "line equations",
        boxes(("air", (0, 0, 0), (40, 2, 1)))
        + AIR
        + """boundary = [
    {on="all", kind="magnetic"},
    {on="zmin", kind="metal"},
    {on="zmax", kind="conductor"},
]
port = [{name="in", on="xmin", direction="+z"}]

[[lumped]]
name = "load"
on = "xmax"
direction = "-z"
resistance = 50
capacitance = 1e-12
connection = "series"
""",
        [1e6, 3e8, 1.5e9, 3e9],
        tuned_line,
    ),
]
