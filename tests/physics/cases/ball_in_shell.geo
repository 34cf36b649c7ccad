// The air between a ball of radius 10 mm and a shell of radius 20 mm, in a few curved tetrahedra.

SetFactory("OpenCASCADE");
Sphere(1) = {0, 0, 0, 20};
Sphere(2) = {0, 0, 0, 10};
BooleanDifference(3) = { Volume{1}; Delete; }{ Volume{2}; Delete; };

ball() = Surface In BoundingBox{-11, -11, -11, 11, 11, 11};
shell() = Surface{:};
shell() -= ball();
Physical Volume("air") = {3};
Physical Surface("ball") = ball();
Physical Surface("shell") = shell();

Mesh.MeshSizeFromCurvature = 9;
Mesh.MeshSizeMax = 20;
MeshSize{ PointsOf{ Volume{:}; } } = 20;
Mesh.ElementOrder = 2;
Mesh.Binary = 1;
