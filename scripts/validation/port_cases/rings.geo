// Two flat rings 1 µm wide, with radii of 10 and 100 µm, in a can of air. A section that is fine at
// the rings' edges is turned about the axis, so that the cells are long along the rings.

radii() = {0, 9.5, 10.5, 99.5, 100.5, 1000};
For i In {0:5}
  Point(1 + i) = {radii(i), 0, 0};
EndFor
For i In {1:5}
  Line(i) = {i, i + 1};
EndFor
For half In {1:2}
  n = 10 * half;
  z = (3 - 2 * half) * 1000;
  Point(n) = {1000, 0, z};
  Point(n + 1) = {0, 0, z};
  Line(n) = {6, n};
  Line(n + 1) = {n, n + 1};
  Line(n + 2) = {n + 1, 1};
  Curve Loop(half) = {1:5, n:n + 2};
  Plane Surface(half) = {half};
EndFor

// The first, narrow sector holds the ports.
Rotate{{0, 0, 1}, {0, 0, 0}, -0.025}{ Surface{1, 2}; }
section() = {1, 2};
rings() = {};
For sector In {0:3}
  angle = sector ? (2 * Pi - 0.05) / 3 : 0.05;
  layers = sector ? 8 : 1;
  upper() = Extrude{{0, 0, 1}, {0, 0, 0}, angle}{ Surface{section(0)}; Layers{layers}; Recombine; };
  lower() = Extrude{{0, 0, 1}, {0, 0, 0}, angle}{ Surface{section(1)}; Layers{layers}; Recombine; };
  section() = {upper(0), lower(0)};
  If (sector == 0)
    Physical Surface("inner gap") = {upper(3)};
    Physical Surface("outer gap") = {upper(5)};
  Else
    rings() += {upper(3), upper(5)};
  EndIf
EndFor
Physical Surface("rings") = rings();
Physical Volume("air") = Volume{:};

For ring In {1:2}
  Field[ring] = MathEval;
  Field[ring].F = Sprintf("0.1 + 1.2 * Sqrt((Abs(Sqrt(x^2 + y^2) - %g) - 0.5)^2 + z^2)", 10^ring);
EndFor
Field[3] = Min;
Field[3].FieldsList = {1, 2};
Background Field = 3;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MeshSizeFromPoints = 0;
