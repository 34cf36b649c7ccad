"""Parts that Gmsh meshes, as tetrahedra and prisms."""

import math

from validation.proof.conductors import COPPER_ONLY, CORNER, ROUND_THE_BEND, SQUARE, wire
from validation.proof.lines import SQUARE_COAX
from validation.proof.part import COPPER, EPS0, MU0, Part, Values, angular, impedance

MILLIMETRES = 'geometry.unit = "mm"\n'
DEGREES = [f'{{elements="native",degree={degree},subdivisions=1}}' for degree in (1, 2, 3)]
CAD = 'SetFactory("OpenCASCADE");\n'


def slab(hertz: float) -> Values:
    """Copper 1 mm thick with the field on one side, under 3 mm of air."""
    omega = angular(hertz)
    k = (1j * omega * MU0 * COPPER) ** 0.5
    growth = math.e ** (2e-3 * k)
    return impedance(k / COPPER * (growth + 1) / (growth - 1) + 1j * omega * MU0 * 3e-3, omega)


PARTS = [
    Part(
        "bend_tetrahedra",
        "conformal map",
        MILLIMETRES + COPPER_ONLY + ROUND_THE_BEND,
        [0],
        lambda _: {"R": (6 + CORNER) * SQUARE},
        DEGREES,
        script=CAD
        + """Box(1) = {0,0,0, 4,1,1}; Box(2) = {0,0,0, 1,4,1};
BooleanUnion(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
Physical Volume("copper") = {3}; Mesh.MeshSizeMin = 1; Mesh.MeshSizeMax = 1;
""",
    ),
    Part(
        "sheet_tetrahedra",
        "conformal map",
        MILLIMETRES
        + """material = [{regions="air"}]
boundary = [{on="sheet", kind="sheet", sheet_resistance=10}]
terminal = [{name="in", on="xmax", current=1}, {name="out", on="ymax", ground=true}]
""",
        [0],
        lambda _: {"R": 10 * (6 + CORNER)},
        DEGREES[:2],
        script=CAD
        + """Box(1) = {0,0,0, 4,1,1}; Box(2) = {0,0,0, 1,4,1};
BooleanUnion(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
Translate {0,0,-1} { Duplicata { Volume{3}; } }
BooleanFragments{ Volume{:}; Delete; }{}
Physical Volume("air") = Volume{:};
Physical Surface("sheet") = Surface In BoundingBox{-1,-1,-0.1, 5,5,0.1};
Mesh.MeshSizeMin = 1; Mesh.MeshSizeMax = 1;
""",
    ),
    Part(
        "slab_tetrahedra",
        "closed form",
        MILLIMETRES
        + """material = [{regions="copper", conductivity=5.8e7}, {regions="air"}]
boundary = [{on=["xmin", "xmax", "ymin"], kind="magnetic"}]
terminal = [
    {name="in", on="zmax", region="copper", current=1},
    {name="out", on="zmin", region="copper", ground=true},
]
""",
        [1e3, 1e4, 1e5],
        slab,
        DEGREES,
        script=CAD
        + """Box(1) = {0,0,0, 1,1,1}; Box(2) = {0,1,0, 1,3,1};
BooleanFragments{ Volume{1,2}; Delete; }{}
Physical Volume("copper") = {1}; Physical Volume("air") = {2};
Mesh.MeshSizeMin = 0.7; Mesh.MeshSizeMax = 0.7;
""",
    ),
    Part(
        "wire_tetrahedra",
        "Bessel functions",
        MILLIMETRES
        + """material = [{regions="wire", conductivity=5.8e7}, {regions="air"}]
boundary = [{on=["xmin", "ymin"], kind="magnetic"}]
terminal = [
    {name="in", on="zmax", region="wire", current=1},
    {name="out", on="zmin", region="wire", ground=true},
]
""",
        [0, 1e4, 1e5],
        lambda hertz: wire(hertz, 4 * 0.5e-3, 4),
        DEGREES,
        uncertainty=1e-4,
        script=CAD
        + """Cylinder(1) = {0,0,0, 0,0,0.5, 1, Pi/2}; Cylinder(2) = {0,0,0, 0,0,0.5, 4, Pi/2};
BooleanFragments{ Volume{1,2}; Delete; }{}
Physical Volume("wire") = {1}; Physical Volume("air") = {2};
MeshSize{ PointsOf{ Volume{2}; } } = 1.6; MeshSize{ PointsOf{ Volume{1}; } } = 0.5;
Mesh.ElementOrder = 3;
""",
    ),
    Part(
        "ball_in_shell",
        "closed form",
        MILLIMETRES
        + """material = [{regions="air"}]
terminal = [{name="ball", on="ball", voltage=1}, {name="shell", on="shell", ground=true}]
""",
        [0],
        lambda _: {"C": 4 * math.pi * EPS0 * 10e-3 * 40e-3 / 30e-3 / 8},
        DEGREES,
        uncertainty=2e-4,
        script=CAD
        + """Sphere(1) = {0,0,0, 40, 0, Pi/2, Pi/2}; Sphere(2) = {0,0,0, 10, 0, Pi/2, Pi/2};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };
ball() = Surface In BoundingBox{-1,-1,-1, 11,11,11};
shell() = Surface{:}; shell() -= ball();
shell() -= Surface In BoundingBox{-1,-1,-1, 1,41,41};
shell() -= Surface In BoundingBox{-1,-1,-1, 41,1,41};
shell() -= Surface In BoundingBox{-1,-1,-1, 41,41,1};
Physical Volume("air") = {3};
Physical Surface("ball") = ball(); Physical Surface("shell") = shell();
Mesh.MeshSizeFromCurvature = 12; Mesh.MeshSizeMax = 20; Mesh.ElementOrder = 3;
""",
    ),
    Part(
        "square_coax_prisms",
        "conformal map",
        MILLIMETRES
        + """material = [{regions="air"}]
boundary = [{on=["xmax", "ymax"], kind="metal"}]
terminal = [{name="in", on="inner", voltage=1}]
""",
        [0],
        lambda _: {"C": 0.02e-3 * EPS0 * SQUARE_COAX / 4},
        DEGREES,
        script=CAD
        + """Rectangle(1) = {0,0,0, 2,2}; Rectangle(2) = {0,0,0, 1,1};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
Extrude {0,0,0.02} { Surface{3}; Layers{1}; Recombine; }
Physical Volume("air") = {1};
Physical Surface("inner") = Surface In BoundingBox{-0.1,-0.1,-0.1, 1.1,1.1,0.1};
Mesh.MeshSizeMin = 0.6; Mesh.MeshSizeMax = 0.6;
""",
    ),
]
