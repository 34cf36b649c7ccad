// Three endless layers of round wire, in millimetres: half a wire of each, between two planes of symmetry.
// layers.msh is made by `gmsh -3 -bin layers.geo`.

SetFactory("OpenCASCADE");
pitch = 1.15;
For k In {1:3}
  Disk(k) = {(k - 0.5) * pitch, 0, 0, 0.5};
EndFor
Rectangle(4) = {0, 0, 0, 4.5, pitch / 2};
BooleanIntersection{ Surface{1:3}; Delete; }{ Surface{4}; }
BooleanFragments{ Surface{:}; Delete; }{}
Extrude {0, 0, 1} { Surface{:}; Layers{1}; Recombine; }

wires() = {};
For k In {1:3}
  x = (k - 0.5) * pitch;
  wire() = Volume In BoundingBox {x - 0.51, -0.01, -0.01, x + 0.51, 0.51, 1.01};
  Physical Volume(Sprintf("wire%g", k)) = wire();
  wires() += wire();
EndFor
air() = Volume{:};
air() -= wires();
Physical Volume("air") = air();

Mesh.MeshSizeMax = 0.25;
Mesh.ElementOrder = 2;
