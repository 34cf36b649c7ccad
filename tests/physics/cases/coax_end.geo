// The dielectric of a 50 ohm coax, 40 mm long, in curved prisms.

SetFactory("OpenCASCADE");
Disk(1) = {0, 0, 0, 2.7305};
Disk(2) = {0, 0, 0, 0.81915};
BooleanDifference(3) = { Surface{1}; Delete; }{ Surface{2}; Delete; };
made() = Extrude{0, 0, 40}{ Surface{3}; Layers{2}; Recombine; };

Physical Volume("ptfe") = {made(1)};
Physical Surface("near") = {3};
Physical Surface("far") = {made(0)};
Physical Surface("conductors") = {made(2), made(3)};

Mesh.MeshSizeFromCurvature = 10;
Mesh.MeshSizeMax = 2;
Mesh.ElementOrder = 2;
Mesh.Binary = 1;
