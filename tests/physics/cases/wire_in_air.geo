// A round wire in a cylinder of air, in millimetres: about 2,500 second-order tetrahedra.

SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 4, 1};
Cylinder(2) = {0, 0, 0, 0, 0, 4, 3};
BooleanFragments{ Volume{1, 2}; Delete; }{}

Physical Volume("wire") = {1};
Physical Volume("air") = {2};

MeshSize{ PointsOf{ Volume{2}; } } = 0.85;
MeshSize{ PointsOf{ Volume{1}; } } = 0.5;
Mesh.ElementOrder = 2;
