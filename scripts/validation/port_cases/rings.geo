// Two flat rings 1 µm wide, with radii of 10 and 100 µm, in a cube of air. Each has a gap of 1 µm.

SetFactory("OpenCASCADE");
radii() = {10, 100};
For i In {0:1}
  r = radii(i);
  Disk(101) = {0, 0, 0, r + 0.5};
  Disk(102) = {0, 0, 0, r - 0.5};
  BooleanDifference(103) = { Surface{101}; Delete; }{ Surface{102}; Delete; };
  Rotate{{0, 0, 1}, {0, 0, 0}, Pi}{ Surface{103}; }
  Rectangle(104) = {r - 2, -0.5, 0, 4, 1};
  BooleanIntersection(11 + i) = { Surface{103}; }{ Surface{104}; };
  BooleanDifference(1 + i) = { Surface{103}; Delete; }{ Surface{104}; Delete; };
EndFor
Box(1) = {-250, -250, -250, 500, 500, 500};
BooleanFragments{ Volume{1}; Delete; }{ Surface{1, 2, 11, 12}; Delete; }

Physical Volume("air") = Volume{:};
Physical Surface("rings") = {1, 2};
Physical Surface("inner gap") = {11};
Physical Surface("outer gap") = {12};

MeshSize{ PointsOf{ Volume{:}; } } = 250;
MeshSize{ PointsOf{ Surface{1, 11}; } } = 2;
MeshSize{ PointsOf{ Surface{2, 12}; } } = 5;
