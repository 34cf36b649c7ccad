//! The operator against BLAS's arithmetic, and the smoother against the memory's bandwidth, on one
//! core and the full-size coil.
//!
//!     cargo run --release -p cotree-fem --example kernels

use std::ffi::{c_char, c_int};
use std::hint::black_box;
use std::time::Instant;

use cotree_fem::{LorTransfer, LowOrder, MaterialTensors, Operators, PatchSpace, Space, Weights};
use cotree_geometry::shapes::PlanarCoil;
use cotree_geometry::{Geometry, Mesh, MeshOptions};
use cotree_linalg::{C64, LocalMatrix, Multigrid, MultigridOptions, Runtime};

const DEGREE: usize = 2;
const NODES: usize = 12;
const IDENTITY: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

#[link(name = "openblas")]
unsafe extern "C" {
    fn dgemm_(
        transpose_a: &c_char,
        transpose_b: &c_char,
        m: &c_int,
        n: &c_int,
        k: &c_int,
        alpha: &f64,
        a: *const f64,
        lda: &c_int,
        b: *const f64,
        ldb: &c_int,
        beta: &f64,
        c: *mut f64,
        ldc: &c_int,
    );
}

/// The quickest of ten runs.
fn seconds(mut work: impl FnMut()) -> f64 {
    let time = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..10).map(time).fold(f64::INFINITY, f64::min)
}

fn peak_flops() -> f64 {
    let (n, plain) = (1000, b'N' as c_char);
    let (a, mut c) = (vec![1.0; 1_000_000], vec![0.0; 1_000_000]);
    // SAFETY: all three matrices have n × n entries.
    2e9 / seconds(|| unsafe {
        dgemm_(
            &plain,
            &plain,
            &n,
            &n,
            &n,
            &1.0,
            a.as_ptr(),
            &n,
            a.as_ptr(),
            &n,
            &0.0,
            c.as_mut_ptr(),
            &n,
        )
    })
}

/// Of y += 2 x, which reads two reals and writes one.
fn peak_bytes() -> f64 {
    let (x, mut y) = (vec![1.0; 20_000_000], vec![2.0; 20_000_000]);
    24.0 * x.len() as f64
        / seconds(|| black_box(&mut y).iter_mut().zip(&x).for_each(|(y, x)| *y += 2.0 * x))
}

/// The flops of the Kronecker products in (K + M) x.
fn operator_flops(geometry: &Geometry) -> f64 {
    let (n, e, p) = (NODES, NODES - 1, DEGREE);
    // The pairs of nodal, of edge, and of mixed functions whose supports meet.
    let (nodal, edge, mixed) =
        (n * (2 * p + 1) - p * (p + 1), e * (2 * p - 1) - p * (p - 1), 2 * p * e - p * (p - 1));
    let of_patch = |is_box: bool| {
        let across = 2 * edge * nodal + if is_box { 0 } else { 2 * mixed * mixed };
        let planes = nodal * nodal * e + edge * edge * n + across * (n + e);
        planes + edge * (n * n + 2 * n * e) + nodal * (e * e + 2 * n * e)
    };
    4.0 * geometry
        .patches()
        .iter()
        .map(|patch| of_patch(patch.extruded() == [true; 3]))
        .sum::<usize>() as f64
}

/// Symmetric Gauss–Seidel on the LOR grid's Laplacian, for three components: its seconds and its bytes.
fn smoother(space: &PatchSpace) -> (f64, f64) {
    let (layout, transfer) = (space.nodes.layout(), LorTransfer::new(space));
    let mut rows = vec![std::collections::BTreeMap::<u32, f64>::new(); layout.len()];
    for local in 0..space.patches().len() {
        let node = |place: usize| space.nodes.map(local)[place].index();
        transfer.laplacian(local, &IDENTITY, |place, diagonal, others| {
            for &(other, value) in others.iter().chain([&(place, diagonal)]) {
                *rows[node(place)].entry(node(other) as u32).or_default() += value;
            }
        });
    }
    let mut offsets = vec![0];
    rows.iter().for_each(|row| offsets.push(offsets[offsets.len() - 1] + row.len()));
    let (columns, values): (Vec<u32>, Vec<f64>) = rows.into_iter().flatten().unzip();
    // Each entry is read once. The relaxations read b, write x, and read and write x again.
    let bytes = (12 * values.len() + 4 * 48 * layout.len()) as f64;
    let options = MultigridOptions { max_levels: 1, ..MultigridOptions::default() };
    let mut relaxations =
        Multigrid::new(layout, LocalMatrix { offsets, columns, values }, &[], None, &options)
            .expect("the matrix is finite");
    let (b, mut x) = (vec![[C64::ONE; 3]; layout.len()], vec![[C64::ZERO; 3]; layout.len()]);
    (seconds(|| relaxations.cycle(&b, &mut x)), bytes)
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let runtime = Runtime::start();
    let geometry = PlanarCoil::default().build()?;
    let mesh = Mesh::new(&geometry, &MeshOptions::new(DEGREE, NODES - DEGREE))?;

    let space = Space::new(&runtime.world(), &geometry, &mesh);

    let count = geometry.regions().len();
    let operators = Operators::new(
        &space,
        &vec![MaterialTensors { curl: IDENTITY, mass: vec![IDENTITY], part: None }; count],
    );
    let weights = vec![Weights { curl: C64::ONE, mass: [C64::I, C64::ZERO], stretch: None }; count];
    let (field, mut load) = (vec![C64::ONE; space.edges.layout().len()], space.edges.zeros());
    let time = seconds(|| operators.apply(&weights, &field, &mut load));
    let (rate, peak) = (operator_flops(&geometry) / time, peak_flops());
    println!(
        "operator: {:.1} ms, {:.1} Gflop/s, {:.0} % of dgemm's {:.1}",
        1e3 * time,
        rate / 1e9,
        100.0 * rate / peak,
        peak / 1e9
    );

    let Space::Patches(splines) = &space else { unreachable!("the coil is of patches") };
    let (time, bytes) = smoother(splines);
    let (rate, peak) = (bytes / time, peak_bytes());
    println!(
        "smoother: {:.1} ms, {:.1} GB/s, {:.0} % of a stream's {:.1}",
        1e3 * time,
        rate / 1e9,
        100.0 * rate / peak,
        peak / 1e9
    );
    runtime.finish();
    Ok(())
}
