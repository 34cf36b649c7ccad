"""The Python package, against closed forms."""

import math
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from cases import COPPER, LAYERS_CAPACITANCE, MU0, layers
from conftest import PROJECT

import cotree
from cotree import Case, Results, Variants, program, toml_text

pytestmark = pytest.mark.usefixtures("in_scratch_folder")

BAR_OHMS = 0.01 / (COPPER * 1e-6)
NAME = 'in, "1"\\'


def bar() -> Case:
    """A copper bar of 10 x `width` x 1 mm."""
    return Case(
        parameters={"width": 1},
        geometry={
            "unit": "mm",
            "box": [{"region": "1", "min": np.zeros(3), "max": (10, "width", np.int64(1))}],
        },
        mesh={"subdivisions": 1},
        material=[{"regions": "1", "conductivity": COPPER}],
        terminal=[
            {"name": NAME, "on": "xmax", "current": 2j},
            {"name": "out", "on": "xmin", "ground": True},
        ],
        probe=[{"name": "two", "points": [[1, 0.5, 0.5], [9, 0.5, 0.5]]}],
        solve={"frequencies": [50, 0], "error_estimate": False},
        output={"fields": "J", "report": False},
    )


def test_a_built_case_is_solved_on_two_ranks_and_read_back() -> None:
    lines: list[str] = []
    results = bar().solve(ranks=2, parameters={"width": 2}, progress=lines.append)
    assert results.folder == Path("results/case").absolute()
    assert "on 2 ranks" in lines[0] and lines[-1].startswith("results: ")
    assert not list(Path().glob(".cotree-*"))

    assert results.ports == [NAME] and results.parameters == {"width": 2}
    assert results.frequencies.tolist() == [50, 0] and results.z.shape == (2, 1, 1)
    assert results.resistance[1, 0, 0] == pytest.approx(BAR_OHMS / 2)
    assert results.z[0].imag == pytest.approx(2 * math.pi * 50 * results.inductance[0])
    assert results.q[:, 0] == pytest.approx([results.z[0, 0, 0].imag / (BAR_OHMS / 2), 0], rel=1e-4)
    assert results.network.z[::-1] == pytest.approx(results.z, rel=1e-6)
    assert results.loss[1] == pytest.approx(4 * BAR_OHMS / 2)
    assert results.over_frequency("terminals", NAME, "voltage") == pytest.approx(
        2j * results.z.ravel()
    )
    assert results.table("regions")["region"].tolist() == ["1", "1"]

    # 2i A flow toward -x through 2 mm².
    density = np.array([-1e6j, 0, 0])
    grid = results.fields(0, "J")
    assert np.abs(grid["J"] - density).max() < 1
    assert np.abs(results.fields(0, "E", samples=3)["E"] * COPPER - density).max() < 1
    assert grid.offsets[-1] == len(grid.connectivity) == 8 * len(grid.cell_types)
    assert grid.points[grid.connectivity].max(axis=0) == pytest.approx([10e-3, 2e-3, 1e-3])
    assert results.probes["two"]["phi"][1] == pytest.approx(1j * BAR_OHMS * np.array([0.1, 0.9]))
    anywhere = results.fields_at([[5, 1, 0.5], [5, 0.1, 0.5]])
    assert anywhere["J"].shape == (2, 2, 3) and anywhere.points[1] == pytest.approx(
        [5e-3, 1e-4, 5e-4]
    )
    assert np.abs(anywhere["B"][1, 0]).max() < 1e-6 * MU0 / 1e-3 < abs(anywhere["B"][1, 1, 2])
    with pytest.raises(cotree.InputError, match="50, 0 Hz"):
        results.fields(60)


def test_a_loaded_case_takes_what_the_program_takes_and_every_change() -> None:
    folder = Path("some cases")
    folder.mkdir()
    text = layers(frequencies=[0], subdivisions=1).replace(
        "permittivity = 3", "permittivity = 3.D0"
    )
    (folder / "layers.toml").write_text(text, encoding="utf-16")
    case = Case.load(folder / "layers.toml")
    first = case.solve(overrides={"output.report": False})
    assert first.capacitance[0, 0, 0] == pytest.approx(LAYERS_CAPACITANCE, rel=1e-9, abs=0)
    assert np.isnan(first.z).all() and first.network.s == pytest.approx(1)

    case["material"][1]["relative_permittivity"] = "ratio"
    case.parameters["ratio"] = 1
    case["output.report"] = False
    second = case.solve()
    assert second.capacitance[0, 0, 0] == pytest.approx(LAYERS_CAPACITANCE * 2 / 3, rel=1e-9, abs=0)
    assert [first.folder.name, second.folder.name] == ["layers", "layers-2"]
    assert case.solve(resume=True).summary["frequencies_resumed"] == 1

    gmsh = Case.load(PROJECT / "config" / "gmsh_wire.toml")
    shutil.copytree(gmsh.folder / "geometry", folder / "geometry")
    gmsh.folder = folder.absolute()
    assert "tetrahedra" in gmsh.check()


def test_failures_and_warnings_have_the_programs_words(monkeypatch: pytest.MonkeyPatch) -> None:
    Path("bad.toml").write_text(bar().to_toml().replace("conductivity", "condutcivity"))
    with pytest.raises(
        cotree.InputError, match=r"bad.toml:\d+: .*did you mean `conductivity`"
    ) as bad:
        Case.load("bad.toml").solve(ranks=2)
    assert "mpirun" not in str(bad.value) and bad.value.exit_code == 2 and bad.value.folder is None
    with pytest.raises(cotree.InputError, match="did you mean `width`"):
        bar().check(parameters={"widht": 2})
    with pytest.raises(cotree.InputError, match="cannot read .*missing.toml"):
        Case.load("missing.toml")
    with pytest.raises(cotree.InputError, match="no solution.h5"):
        Results(".")
    with pytest.warns(cotree.CotreeWarning, match="skin depth") as caught:
        bar().check(overrides={"solve.frequencies": 1e6})
    assert caught[0].filename == __file__
    with pytest.raises(cotree.NotConvergedError):
        bar().solve(overrides={"solve.max_iterations": 1, "mesh.subdivisions": 3})
    with pytest.raises(TypeError, match="unknown option 'rank'"):
        bar().solve(rank=2)  # type: ignore[call-arg]
    with pytest.raises(cotree.CotreeError, match="exit code 1"):
        bar().solve(launcher="false")

    monkeypatch.setenv("SLURM_JOB_ID", "1")
    assert program.launch_words(4, None) == ["srun", "--mpi=pmix", "--kill-on-bad-exit", "-n", "4"]
    monkeypatch.setenv("COTREE", "nowhere")
    with pytest.raises(cotree.CotreeError, match="COTREE is set to nowhere"):
        cotree.schema()


def test_variants_are_read_though_one_fails() -> None:
    with pytest.raises(cotree.InputError, match="width=0: <case>") as failed:
        bar().vary({"width": np.arange(3)}, "out", overrides={"solve.frequencies": 0})
    assert failed.value.folder is not None
    variants = Variants(failed.value.folder)
    assert [one.status for one in variants] == ["failed", "finished", "finished"]
    assert variants[2].results.resistance[0, 0, 0] == pytest.approx(BAR_OHMS / 2)
    table = variants.table()
    assert table["resistance_ohm"] == pytest.approx(BAR_OHMS / table["width"])


def test_every_example_case_is_written_back_as_it_was_read() -> None:
    cases = [tomllib.loads(path.read_text()) for path in (PROJECT / "config").glob("*.toml")]
    assert cases
    for keys in [*cases, {"a b": {"\n\x7f'\"é": [[], {}, "\\"]}, "empty": []}]:
        assert tomllib.loads(toml_text.document(keys)) == keys


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_it_installs(source: str) -> None:
    def run(*command: str | Path, **environment: str) -> str:
        return subprocess.check_output(command, text=True, env=os.environ | environment)

    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    offline = ["--no-deps", "--no-index", "--no-build-isolation"]
    if source == "wheel":
        run(*pip, "wheel", *offline, PROJECT / "python")
        what = str(next(Path().glob("cotree-*-py3-none-any.whl")))
    else:
        shutil.copytree(PROJECT / "python", "repository/python")
        git = ["git", "-C", "repository", "-c", "user.name=test", "-c", "user.email=test@localhost"]
        for words in ["init --quiet", "add .", "commit --quiet --message=test"]:
            run(*git, *words.split())
        what = f"git+{Path('repository').absolute().as_uri()}#subdirectory=python"
    run(
        *pip,
        "install",
        *offline,
        "--no-compile",
        "--root-user-action=ignore",
        "--target=site",
        what,
    )

    version = program.run(["--version"]).split()[1]
    assert (
        Path("site/cotree/py.typed").exists() and Path(f"site/cotree-{version}.dist-info").exists()
    )
    script = "import cotree; print(cotree.__file__, 'geometry' in cotree.schema()['properties'])"
    said = run(sys.executable, "-c", script, PYTHONPATH="site")
    assert said.split() == [str(Path("site/cotree/__init__.py").absolute()), "True"]
