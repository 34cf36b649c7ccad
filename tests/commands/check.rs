//! `cotree check`.

use crate::support::{Sandbox, example};

#[test]
fn check_describes_the_papers_models() {
    let sandbox = Sandbox::new();
    let coil = sandbox.run(2, &["check", &example("planar_coil"), "--ranks", "16"]);
    coil.exits(0)
        .says("45 mm x 51 mm x 9 mm")
        .says("144 patches of degree 2")
        .says("590,326 edge functions");
    coil.says("copper (2)").says("a-dirichlet").says("ground").says("memory estimate on 16 ranks");
    let transformer = sandbox.run(1, &["check", &example("transformer")]);
    transformer.exits(0).says("180 patches of degree 2").says("736,054 edge functions");
    sandbox
        .run(1, &["check", &example("bars")])
        .exits(0)
        .says("27 patches of degree 3")
        .says("6,084 edge functions");
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 0);
}
