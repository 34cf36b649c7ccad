//! The published models.

use cotree_geometry::{Mesh, MeshOptions, read_geometry};

#[test]
fn models_have_the_published_sizes() {
    for (name, patches, edges) in [("planar_coil", 144, 590_326), ("transformer", 180, 736_054)] {
        let path = format!("{}/../../config/geometry/{name}.txt", env!("CARGO_MANIFEST_DIR"));
        let geometry = read_geometry(path.as_ref(), 1.0).unwrap();
        let mesh = Mesh::new(&geometry, &MeshOptions::new(2, 10)).unwrap();
        assert_eq!((geometry.patches().len(), mesh.function_counts(&geometry).1), (patches, edges));
    }
}
