"""The SciPy example, and the Python of the manual, run as they are written."""

import re
import runpy
import sys
from pathlib import Path
from typing import Any

import pytest
from conftest import PROJECT

pytestmark = [
    pytest.mark.usefixtures("in_scratch_folder"),
    pytest.mark.filterwarnings("ignore::cotree.CotreeWarning"),
]


def blocks(page: str, language: str) -> list[str]:
    text = (PROJECT / "docs" / page).read_text()
    return re.findall(f"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_the_antenna_gets_the_width_of_its_best_q(
    monkeypatch: pytest.MonkeyPatch, capsys: pytest.CaptureFixture[str]
) -> None:
    monkeypatch.setattr(sys, "argv", ["tune_antenna.py", "--rough"])
    runpy.run_path(str(PROJECT / "python/examples/tune_antenna.py"), run_name="__main__")
    found = re.findall(r"width (\S+) mm: Q = ([\d.]+)", capsys.readouterr().out)
    *tried, (width, best) = [(float(width), float(q)) for width, q in found]
    # Q falls on both sides, so this is a maximum and not an end of the range.
    assert best == max(q for _, q in tried)
    assert any(other < width and q < best for other, q in tried)
    assert any(other > width and q < best for other, q in tried)


def test_the_tutorial_finds_the_gap_for_an_inductance() -> None:
    parts = [text for text in blocks("tutorial.md", "toml") if "hairpin.toml\n" in text]
    Path("hairpin.toml").write_text("".join(parts))
    names: dict[str, Any] = {}
    exec(*blocks("tutorial.md", "python"), names)
    assert names["inductance"](names["gap"]) == pytest.approx(15.1e-9, rel=0.002)
    assert f"gap of {names['gap']:.1f} mm" in (PROJECT / "docs/tutorial.md").read_text()


def test_the_manual_builds_a_bar() -> None:
    names: dict[str, Any] = {}
    exec("import cotree\n" + blocks("python.md", "python")[1], names)
    results = names["case"].solve(overrides={"mesh.subdivisions": 1, "output.report": False})
    assert results.resistance[0, 0, 0] == pytest.approx(0.01 / (3.5e7 * 1e-6))
