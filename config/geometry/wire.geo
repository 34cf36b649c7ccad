// A round wire of second-order tetrahedra, in millimetres: radius 1, length 2.
// Its DC resistance is length / (conductivity * pi * radius^2).
//
//     gmsh -3 wire.geo -o wire.msh

SetFactory("OpenCASCADE");
Cylinder(1) = {0, 0, 0, 0, 0, 2, 1};

Physical Volume("wire") = {1};
Physical Surface("in") = {3};
Physical Surface("out") = {2};
Physical Surface("side") = {1};

Mesh.MeshSizeMin = 0.55;
Mesh.MeshSizeMax = 0.55;
Mesh.ElementOrder = 2;
