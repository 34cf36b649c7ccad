// Two balls with radii of 1 and 2 cm, whose centres are 5 cm apart, in a box of air.

SetFactory("OpenCASCADE");
Sphere(1) = {-2.5, 0, 0, 1};
Sphere(2) = {2.5, 0, 0, 2};
Box(3) = {-7, -5, -5, 15, 10, 10};
BooleanFragments{ Volume{:}; Delete; }{}

Physical Volume("small") = {1};
Physical Volume("large") = {2};
Physical Volume("air") = {3};

MeshSize{ PointsOf{ Volume{3}; } } = 5;
MeshSize{ PointsOf{ Volume{1}; } } = 0.5;
MeshSize{ PointsOf{ Volume{2}; } } = 1;
Mesh.ElementOrder = 2;
