//! Multipatch NURBS geometry: topology, readers, builders and meshing.
