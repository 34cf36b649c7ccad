// A quarter of a tube, radii 1 and 2, in two regions of height 1. Each arc has three segments.
// kind: 0 tetrahedra, 1 prisms, 2 hexahedra, 3 prisms and hexahedra, 4 tetrahedra on prisms,
// 5 tetrahedra on hexahedra with pyramids between them.
DefineConstant[kind = 0];

Point(1) = {0, 0, 0};
Point(2) = {1, 0, 0};
Point(3) = {2, 0, 0};
Point(4) = {0, 2, 0};
Point(5) = {0, 1, 0};
Line(1) = {2, 3};
Circle(2) = {3, 1, 4};
Line(3) = {4, 5};
Circle(4) = {5, 1, 2};
Curve Loop(1) = {1, 2, 3, 4};
Plane Surface(1) = {1};
Transfinite Curve{1, 3} = 2;
Transfinite Curve{2, 4} = 4;
If (kind == 3)
  Transfinite Curve{1} = 3;
  Mesh.RecombinationAlgorithm = 0;
Else
  Transfinite Surface{1};
EndIf
If (kind == 2 || kind == 3 || kind == 5)
  Recombine Surface{1};
EndIf

If (kind == 0)
  low[] = Extrude{0, 0, 1}{Surface{1}; Layers{1};};
Else
  low[] = Extrude{0, 0, 1}{Surface{1}; Layers{1}; Recombine;};
EndIf
If (kind == 0)
  high[] = Extrude{0, 0, 1}{Surface{low[0]}; Layers{1};};
ElseIf (kind >= 4)
  high[] = Extrude{0, 0, 1}{Surface{low[0]};};
  MeshSize{:} = 2;
Else
  high[] = Extrude{0, 0, 1}{Surface{low[0]}; Layers{1}; Recombine;};
EndIf

Physical Volume("copper bar", 7) = {low[1]};
Physical Volume(9) = {high[1]};
Physical Surface("bottom", 1) = {1};
Physical Surface("top", 2) = {high[0]};
Physical Surface("ends", 3) = {1, high[0]};
Physical Surface("interface", 4) = {low[0]};
Physical Surface("front", 5) = {low[2], high[2]};
Physical Curve("edge", 6) = {1};
Physical Point("corner", 8) = {2};
