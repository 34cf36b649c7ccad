// A leaning rod in a box of air, in millimetres. Two spheres cut a curved gap through it at a slant.

SetFactory("OpenCASCADE");
Box(1) = {-1, -1, -3, 2, 2, 6};
Sphere(2) = {-1.5, 0.5, -4, 3.9};
Sphere(3) = {-1.5, 0.5, -4, 4.9};
Rotate{{0, 1, 0}, {-1.5, 0.5, -4}, 1.9}{ Volume{2, 3}; }
BooleanIntersection(4) = { Volume{1}; }{ Volume{2}; };
BooleanDifference(5) = { Volume{1}; }{ Volume{3}; };
BooleanDifference(6) = { Volume{3}; Delete; }{ Volume{2}; Delete; };
BooleanIntersection(7) = { Volume{1}; Delete; }{ Volume{6}; Delete; };
Rotate{{-1, 2, 0}, {0, 0, 0}, Atan(Sqrt(5) / 6)}{ Volume{4, 5, 7}; }
Box(8) = {-4, -4, -5, 8, 8, 10};
BooleanFragments{ Volume{:}; Delete; }{}

Physical Volume("lower") = {4};
Physical Volume("upper") = {5};
Physical Volume("gap") = {7};
Physical Volume("air") = {8};

MeshSize{ PointsOf{ Volume{:}; } } = 10;
MeshSize{ PointsOf{ Volume{7}; } } = 2;
Mesh.ElementOrder = 2;
Mesh.Binary = 1;
