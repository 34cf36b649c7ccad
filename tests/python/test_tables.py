"""The tables, the Touchstone file and the report, as other programs read them."""

import csv
import json
from html.parser import HTMLParser
from pathlib import Path
from typing import Any

import cases
import numpy as np
import pytest
import skrf
from conftest import Cotree
from numpy.testing import assert_allclose
from numpy.typing import NDArray

AWKWARD = '<script>"µ, 1"</script>'


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def matrices(path: Path, real: str, imaginary: str, ports: int) -> NDArray[Any]:
    values = [complex(float(row[real]), float(row[imaginary])) for row in rows(path)]
    return np.reshape(values, (-1, ports, ports))


@pytest.mark.parametrize("ports", [1, 2, 5])
def test_touchstone_reads_back_to_the_same_micro_ohms(cotree: Cotree, ports: int) -> None:
    names = [f"port {number}" for number in range(ports)]
    case = cases.bars(names, frequencies=[0, 50, 1e8], subdivisions=1)
    folder = cotree.solve(case, "--set", "output.reference_impedance=75")
    z = matrices(folder / "impedance.csv", "resistance_ohm", "reactance_ohm", ports)
    assert_allclose(z[0], np.diag([cases.bar_resistance(n) for n in range(ports)]), atol=1e-12)
    network = skrf.Network(folder / f"network.s{ports}p")
    assert list(network.f) == [0, 50, 1e8] and network.port_names == names
    assert (network.z0 == 75).all()
    assert_allclose(network.z, z, rtol=1e-9, atol=1e-13, equal_nan=False)


def test_an_open_port_has_no_impedance_at_zero_hertz(cotree: Cotree) -> None:
    folder = cotree.solve(cases.layers(frequencies=[0, 1e6]))
    assert rows(folder / "impedance.csv")[0]["resistance_ohm"] == "nan"
    capacitances = [float(row["capacitance_f"]) for row in rows(folder / "admittance.csv")]
    assert_allclose(capacitances, cases.LAYERS_CAPACITANCE, rtol=1e-6)
    network = skrf.Network(folder / "network.s1p")
    assert network.s[0, 0, 0] == 1
    assert_allclose(network[1].z[0, 0, 0], 1 / (2e6j * np.pi * cases.LAYERS_CAPACITANCE), rtol=1e-6)
    (note,) = json.loads((folder / "summary.json").read_text())["notes"]
    assert "is open at 0 Hz" in note and "is open at 0 Hz" in (folder / "report.html").read_text()


def test_summary_regions_and_probes_of_a_bar(cotree: Cotree) -> None:
    probe = '[[probe]]\nname = "middle"\npoints = [[5, 0.5, 0.5]]\n'
    folder = cotree.solve(cases.bars(["in"], frequencies=[0]) + probe, ranks=2)
    ohms = cases.bar_resistance(0)
    summary = json.loads((folder / "summary.json").read_text())
    (at,) = summary["frequencies"]
    assert (summary["status"], summary["ranks"], summary["patches"]) == ("finished", 2, 3)
    assert summary["dofs"] == {"scalar": 4 * 10 * 4, "vector": 2 * 3 * 10 * 4 + 4 * 9 * 4}
    assert_allclose(at["terminals"]["in"]["voltage"], [ohms, 0], atol=1e-12)
    assert_allclose([at["loss_w"], at["regions"]["bar 0"]["loss_w"]], ohms)
    assert_allclose(summary["peak_memory_mb"], sum(summary["parallel"]["peak_memory_mb"]))
    assert sum(summary["parallel"]["edge_functions"]) == summary["dofs"]["vector"]
    assert 0 < summary["seconds"]["output"] < summary["seconds"]["total"]

    losses = {row["region"]: float(row["loss_w"]) for row in rows(folder / "regions.csv")}
    assert losses == pytest.approx({"air": 0, "bar 0": ohms})
    (row,) = rows(folder / "probes.csv")
    values = [float(row[key]) for key in ["x", "Jx_re", "Ex_re", "phi_re"]]
    assert_allclose(values, [5e-3, -1e6, -1e6 / cases.COPPER, ohms / 2])


class Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.tags: list[str] = []
        self.addresses: list[str] = []
        self.text = ""
        self.feed(path.read_text())

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tags.append(tag)
        self.addresses += [value or "" for key, value in attrs if key in ("src", "href")]

    def handle_data(self, data: str) -> None:
        self.text += data


def test_names_stay_text_and_the_report_needs_no_network(cotree: Cotree) -> None:
    folder = cotree.solve(cases.bars([AWKWARD, "b"], frequencies=[0, 1e3, 1e6]))
    assert rows(folder / "impedance.csv")[1]["row"] == AWKWARD
    assert (folder / "network.s2p").read_bytes().isascii()
    page = Page(folder / "report.html")
    assert "script" not in page.tags and AWKWARD in page.text
    assert all(address.startswith("data:") for address in page.addresses)
    assert "svg" in page.tags and page.tags.count("img") > 9
    for expected in [
        "172.41 µΩ",
        "Resistance R",
        "Inductance L",
        "Quality factor",
        "Impedance |Z|",
    ]:
        assert expected in page.text


@pytest.mark.parametrize("ports", [2, 5])
def test_touchstone_2_keeps_a_reference_for_each_port(cotree: Cotree, ports: int) -> None:
    names = [f"port {number}" for number in range(ports)]
    case = cases.bars(names, frequencies=[0, 1e8], subdivisions=1)
    folder = cotree.solve(case, "--set", "terminal.2.reference_impedance=0.5")
    path = folder / f"network.s{ports}p"
    assert "[Version] 2.0" in path.read_text()
    network = skrf.Network(path)
    assert list(network.f) == [0, 1e8]
    assert (network.z0 == [50, 0.5, 50, 50, 50][:ports]).all()
    z = matrices(folder / "impedance.csv", "resistance_ohm", "reactance_ohm", ports)
    assert_allclose(network.z, z, rtol=1e-9, atol=1e-13, equal_nan=False)
