//! Bad input ends every rank with exit code 2 and one message, before anything is written.

use super::{BAR, with_bar, words};
use crate::support::Sandbox;

#[test]
fn every_rank_exits_with_2_and_one_speaks() {
    let sandbox = with_bar("[0]");
    sandbox.write("typo.toml", BAR.replace("conductivity", "conductivty"));
    sandbox.write("cut.txt", "# nurbs mesh v.2.1\n3 3 1 0 0\nPATCH 1\n1 1 1\n");
    for (line, message) in [
        (
            "solve typo.toml",
            "error: typo.toml:9: material.0.conductivty: unknown key; did you mean `conductivity`?",
        ),
        ("solve missing.toml", "error: cannot read missing.toml"),
        ("solve bar.toml --set geometry.file=cut.txt", "geometry.file: cut.txt:"),
        ("solve bar.toml --groups 4", "error: --groups 4 needs at least as many ranks"),
        ("solve bar.toml --resum", "error: unexpected argument '--resum'"),
    ] {
        let ended = sandbox.start_script(3, r#"cotree "$@"; echo "exit $?""#, &words(line)).wait();
        assert_eq!(ended.complains(message).stdout, "exit 2\n".repeat(3));
    }
    assert!(!sandbox.path("results").exists());
}

#[test]
fn limits_hold_under_a_cap_on_memory_and_time() {
    let sandbox = Sandbox::new();
    sandbox.write("bar.toml", BAR);
    std::fs::File::create(sandbox.path("huge")).unwrap().set_len(1 << 40).unwrap();
    sandbox.write("tables.toml", format!("x = [{}]", "{a.a.a.a.a.a.a.a=1},".repeat(400_000)));
    let nested = format!("solve bar.toml --set source.charge_density={}x", "(".repeat(50_000));
    for (line, message) in [
        ("solve huge", "larger than the limit of 8 MB"),
        ("solve tables.toml", "3200001 keys, and the limit is"),
        ("solve /dev/zero", "not a regular file"),
        ("solve bar.toml --set geometry.file=huge", "larger than the limit of 1024 MB"),
        (&nested, "nested deeper than the limit"),
        ("solve bar.toml --set terminal.in.current=1e200", "above the limit of 1e30"),
        ("solve bar.toml --set mesh.degree=1000", "from 1 to 10"),
        ("solve bar.toml --set solve.frequencies={from=1,to=2,points=1e15}", "from 1 to 100000"),
        (
            "solve bar.toml --set probe.0={name='p',from=[0,0,0],to=[0,0,0],count=1e15}",
            "from 1 to 1e6",
        ),
        ("solve bar.toml --set mesh.max_size=1e-12", "the limit is"),
        ("solve bar.toml --set mesh.subdivisions=100000", "edge functions, and the limit is"),
        (
            "solve bar.toml --set mesh.subdivisions=3000 --set mesh.split=1",
            "patches, and the limit is",
        ),
        ("solve bar.toml --set mesh.subdivisions=3000", "mesh.subdivisions: "),
        ("solve bar.toml --set mesh.subdivisions=200", "of memory on one"),
    ] {
        let capped = r#"ulimit -v 2000000; ulimit -t 10; exec cotree "$@""#;
        sandbox.start_script(1, capped, &words(line)).wait().exits(2).complains(message);
    }
    assert!(!sandbox.path("results").exists());
}
