//! Sheets, walls with a surface impedance, inner conductors and capacitance matrices.

use std::f64::consts::PI;

use super::closed_forms::{COPPER, EPS0, sheet};
use super::compare::*;
use super::ports::{TETRAHEDRA, ended, plates};
use crate::support::assert_close;

#[test]
fn two_squares_of_ten_ohms_are_twenty_inside_and_on_the_wall() {
    let on = |faces: &str| {
        format!(
            "boundary.0={{ name = 'film', on = '{faces}', kind = 'sheet', sheet_resistance = 10 }}"
        )
    };
    let (wall, middle, [file, native]) = (on("zmin"), on("middle"), TETRAHEDRA);
    let rows: [&[&str]; 6] = [
        &[],
        &[&wall],
        &[file, native],
        &[file, native, &wall],
        &[file, native, &middle],
        &[file, "mesh.elements=patches", &middle, "solve.frequencies=[0]"],
    ];
    for settings in rows {
        let results = solve(&case("squares"), settings);
        let ohms = results.table("impedance").iter().map(|row| row.number("resistance_ohm"));
        bound("two squares", 1e-8, ohms.map(|ohms| error(ohms, 20.0)));
        assert_close(results.table("surfaces")[0].number("loss_w"), 20.0, 1e-8);
        assert_close(number(&results.frequencies()[0]["surfaces"]["film"]["loss_w"]), 20.0, 1e-8);
        power_balances(&results);
    }
}

#[test]
fn an_impedance_wall_is_right_from_dc_through_the_skin_effect() {
    let settings = [
        "boundary.2={ on = 'zmax', kind = 'impedance', conductivity = 5.8e7, thickness = 0.035 }",
        "lumped.0.resistance=1e-3",
        "solve.frequencies=[0,1,1e6,1e7,1e9]",
    ];
    let results = solve(&case("plates"), &settings);
    let square = |omega| sheet(omega, COPPER, C64::ONE, 35e-6);
    let expected = |omega| ended(&plates(omega, square(omega)), 1e-3.into());
    impedance_matches("35 µm of copper as a wall", 1e-5, &results, ["in"; 2], expected);
    power_balances(&results);
}

#[test]
fn an_inner_plane_is_ground_or_floats() {
    let terminals = "terminal=[{ name = 'in', on = 'zmax', voltage = 1 }, { name = 'out', on = 'zmin', ground = true }]";
    for (kind, depth) in [("metal", 0.75e-3), ("conductor", 1e-3)] {
        let plane = format!("boundary.0={{ on = 'middle', kind = '{kind}' }}");
        let settings = [&TETRAHEDRA[..], &[terminals, &plane]].concat();
        let results = solve(&case("squares"), &settings);
        let farads = results.table("admittance").iter().map(|row| row.number("capacitance_f"));
        bound(kind, 1e-8, farads.map(|farads| error(farads, EPS0 * 8e-6 / depth)));
    }
}

#[test]
fn a_ball_in_a_shell_needs_no_return_path() {
    let results = solve(&case("ball_in_shell"), &[]);
    let farads = results.table("admittance")[0].number("capacitance_f");
    bound("ball in a shell", 5e-3, [error(farads, 4.0 * PI * EPS0 * 0.02)]);
}

#[test]
fn whole_conductors_and_surfaces_have_a_capacitance_matrix() {
    let settings = [
        "geometry.box=[{ region = 'air', min = [0, 0, 0], max = [4, 2, 1] }, { region = 'slab', min = [0, 0, 0.5], max = [4, 2, 0.6] }]",
        "material=[{ regions = 'air' }, { regions = 'slab', conductivity = 1e6 }]",
        "boundary=[{ on = 'all', kind = 'magnetic' }, { on = ['zmin', 'zmax'], kind = 'metal' }]",
        "terminal=[{ name = 'film', min = [0, 0, 0.2], max = [4, 2, 0.2], voltage = 1 }, { name = 'slab', region = 'slab', voltage = 0 }]",
        "solve.frequencies=[0]",
    ];
    let results = solve(&case("squares"), &settings);
    let [low, middle, high] = [0.2e-3, 0.3e-3, 0.4e-3].map(|depth| EPS0 * 8e-6 / depth);
    let expected = [low + middle, -middle, -middle, middle + high];
    let rows = crate::support::paired(results.table("admittance"), &expected);
    bound("a film and a slab", 1e-8, rows.map(|(row, &c)| error(row.number("capacitance_f"), c)));
}
