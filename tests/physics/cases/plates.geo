// A block of 4 x 2 x 1 mm in tetrahedra, with inner faces at z = 0.25, x = 1 and x = 2.

SetFactory("OpenCASCADE");
Box(1) = {0, 0, 0, 4, 2, 1};
Box(2) = {0, 0, 0, 4, 2, 0.25};
Box(3) = {1, 0, 0, 1, 2, 1};
BooleanFragments{ Volume{:}; Delete; }{}

Physical Volume("air") = Volume{:};
Physical Surface("middle") = Surface In BoundingBox{-1, -1, 0.2, 5, 3, 0.3};

Mesh.MeshSizeMin = 3;
Mesh.MeshSizeMax = 3;
