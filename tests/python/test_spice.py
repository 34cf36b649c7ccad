"""Exported subcircuits, run in ngspice and compared with the solver's own results."""

import math
import re
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from cases import COPPER, MU0
from numpy.typing import NDArray

import cotree
from cotree import Case, Results

pytestmark = [
    pytest.mark.usefixtures("in_scratch_folder"),
    pytest.mark.filterwarnings("ignore:.*(skin depth|wavelength|estimate)"),
]

NO_FILES = {"fields": [], "report": False, "coefficients": False}


def ngspice(circuit: str, analyses: list[str], outputs: str) -> NDArray[np.float64]:
    """The outputs of all analyses, one row a point, after the time or the frequency."""
    Path("table").write_text("")
    control = "".join(f"{analysis}\nwrdata table {outputs}\n" for analysis in analyses)
    settings = "set numdgt=16\nset appendwrite\nset wr_singlescale"
    deck = f"test\n.include part.cir\n{circuit}\n.control\n{settings}\n{control}quit\n.endc\n.end\n"
    Path("deck.cir").write_text(deck)
    ended = subprocess.run(["ngspice", "-n", "-b", "deck.cir"], capture_output=True, text=True)
    assert ended.returncode == 0 and not re.search("(?i)warning|error|singular", ended.stderr), (
        ended
    )
    return np.loadtxt("table", ndmin=2)


def impedance(frequencies: NDArray[np.float64], name: str = "part") -> NDArray[Any]:
    """Z of a two-port, from one copy of it for each driven port."""
    circuit = f"X1 a 0 b 0 {name}\nI1 0 a dc 0 ac 1\nX2 c 0 d 0 {name}\nI2 0 d dc 0 ac 1"
    table = ngspice(circuit, [f"ac lin 1 {f:.17g} {f:.17g}" for f in frequencies], "a b c d")
    return np.reshape(table[:, 1::2] + 1j * table[:, 2::2], (-1, 2, 2))


def export(results: Results) -> str:
    said = results.spice("part.cir")
    lines = Path("part.cir").read_text().split(".ends")[0].splitlines()
    assert {line[0] for line in lines} <= set("*.RCVEFGH")
    return said


def transformer(frequencies: Any) -> Case:
    """Two windings on an endless rod of lossy iron, coupled by over 0.999."""
    windings = [("primary", 6, 2, 20, 0.5), ("secondary\n.end", 9, 3, 50, 4)]
    return Case(
        geometry={
            "unit": "mm",
            "coax": {"inner_radius": 4, "outer_radius": 6, "shield_thickness": 3, "length": 10},
        },
        mesh={"degree": 2, "subdivisions": 1},
        material=[
            {"regions": "inner", "relative_permeability": 5000, "conductivity": 500},
            {"regions": ["dielectric", "shield"]},
        ],
        boundary=[{"on": "all", "kind": "magnetic"}],
        winding=[
            {"name": name, "shape": "circular", "min": [-r, -r, 0], "max": [r, r, 10]}
            | {"width": width, "turns": turns, "resistance": ohms, "current": 1}
            for name, r, width, turns, ohms in windings
        ],
        solve={"frequencies": frequencies, "error_estimate": False},
        output=NO_FILES,
    )


def test_a_transformer_keeps_its_leakage_and_balances_the_energy_of_a_square_wave() -> None:
    # The model is made without the harmonics, so they also test it between its samples.
    said = export(transformer({"from": 1, "to": 1e5, "points": 16}).solve())
    harmonics = np.arange(1, 26, 2)
    exact = transformer(1e3 * harmonics).solve()
    assert exact.coupling[0, 0, 1] > 0.999 and "exact at 0 Hz" in said

    z = impedance(exact.frequencies)
    assert np.abs(z / exact.z - 1).max() < 0.005
    shorted, expected = 1 / np.linalg.inv(z)[:, 0, 0], 1 / exact.y[:, 0, 0]
    assert shorted.imag == pytest.approx(expected.imag, rel=0.005)
    assert shorted.real == pytest.approx(expected.real, rel=0.005)

    # The secondary floats at 100 V, and nothing flows to ground there.
    circuit = "X1 a 0 b c part\nI1 0 a 1\nI2 c b 2\nVfloat c 0 100"
    assert ngspice(circuit, ["op"], "a b-c i(Vfloat)")[0, 1:] == pytest.approx(
        [0.5, 8, 0], rel=1e-12
    )

    # ±1 V at 1 kHz with edges of 50 µs, through 50 Ω into the primary, and 1 kΩ on the secondary.
    circuit = "V1 s 0 pulse(-1 1 0 50u 50u 450u 1m)\nR1 s a 50\nX1 a 0 b 0 part\nR2 b 0 1k"
    time, source, primary, secondary = ngspice(circuit, ["tran 1u 5m 0 1u"], "s a b").T
    period = np.linspace(4e-3, 5e-3, 4000, endpoint=False)
    powers = [primary * (source - primary) / 50, secondary**2 / 1e3]
    taken, given = (np.interp(period, time, power).mean() for power in powers)
    voltages = 4 / (np.pi * harmonics) * np.sinc(harmonics * 0.05)
    currents = np.linalg.inv(exact.z + np.diag([50, 1e3]))[:, :, 0] * voltages[:, None]
    lost = np.einsum("fi,fij,fj", currents.conj(), exact.resistance, currents).real / 2
    assert given == pytest.approx(1e3 * np.sum(np.abs(currents[:, 1]) ** 2) / 2, rel=0.002)
    assert taken - given == pytest.approx(lost, rel=0.005) and lost > 0.02 * taken

    henry = re.search(r"magnetising inductance = (\S+) mH", said)
    ratio = re.search(r"turns ratio = (\S+)", said)
    band = re.search(r"Z holds within 1 % from 0 Hz to (\S+) Hz", said)
    assert henry and ratio and band, said
    rod = 5000 * MU0 * 20**2 * math.pi * 4e-3**2 / 10e-3
    assert [float(henry[1]) * 1e-3, float(ratio[1])] == pytest.approx([rod, 20 / 50], rel=0.01)
    edge = np.array([float(band[1])])
    assert np.abs(impedance(edge, "part_simple") / impedance(edge) - 1).max() < 0.01


def line(frequencies: Any, **dielectric: Any) -> Case:
    """100 mm of coaxial line, whose ends are both open at 0 Hz."""
    return Case(
        geometry={"unit": "mm", "coax": {"inner_radius": 0.45, "outer_radius": 1.5, "length": 100}},
        mesh={"degree": 2, "max_size": 35},
        material=[
            {"regions": "inner", "conductivity": COPPER},
            {"regions": "dielectric"} | dielectric,
        ],
        boundary=[{"on": "side", "kind": "metal"}],
        terminal=[{"name": end, "on": f"inner_{end}", "current": 1} for end in ("in", "out")],
        solve={"frequencies": frequencies, "solver": "direct", "error_estimate": False},
        output=NO_FILES,
    )


def test_a_line_with_open_ends_and_a_causal_loss_holds_from_dc_past_its_resonance() -> None:
    law = {"model": "wideband-debye", "value": 4.4, "loss_tangent": 0.02, "at": 1e9}
    frequencies = [*np.geomspace(1e2, 1e8, 19), *np.linspace(2e8, 1e9, 9)]
    results = line(frequencies, relative_permittivity=law).solve()
    export(results)
    assert np.abs(impedance(results.frequencies) / results.z - 1).max() < 0.005

    circuit = "X1 a 0 0 0 part\nI1 0 a 1\nX2 b 0 c 0 part\nV1 b 0 1"
    _, ohms, far_end, leak = ngspice(circuit, ["op"], "a c i(V1)")[0]
    shorted = line(0).solve(overrides={"terminal.in.voltage": 1, "terminal.out.voltage": 0})
    assert ohms == pytest.approx(1 / shorted.y[0, 0, 0].real, rel=1e-9, abs=0)
    assert ohms == pytest.approx(0.1 / (COPPER * math.pi * 0.45e-3**2), rel=1e-3)
    assert far_end == pytest.approx(1, rel=1e-12) and abs(leak) <= 1.01e-15


def test_a_constant_loss_tangent_is_named_and_too_few_samples_are_refused() -> None:
    lossy = line(np.geomspace(1e2, 1e4, 7), relative_permittivity=4, electric_loss_tangent=0.02)
    with pytest.warns(cotree.CotreeWarning) as caught:
        results = lossy.solve()
        export(results)
    assert any(
        re.search("`dielectric` is not causal.*wideband-debye", str(w.message)) for w in caught
    )
    with pytest.raises(cotree.InputError, match="exists already"):
        export(results)

    for frequencies, advice in [
        ([0.1, 50], "at least 4 frequencies.*10 frequencies a decade"),
        (np.geomspace(1e3, 2e9, 5), "too few.*solve more frequencies"),
    ]:
        with pytest.raises(cotree.InputError, match=advice):
            line(frequencies).solve().spice("other.cir")
        assert not Path("other.cir").exists()
