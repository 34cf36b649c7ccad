"""Runs the built program, for tests that read its files with other people's libraries."""

import os
import subprocess
from pathlib import Path

import pytest

PROJECT = Path(__file__).resolve().parents[2]
COTREE = os.environ.get("COTREE", PROJECT / "target" / "release" / "cotree")
MPI_ENVIRONMENT = {
    "MPIEXEC_TIMEOUT": "300",
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
    "OMPI_MCA_hwloc_base_binding_policy": "none",
}


class Cotree:
    def __init__(self, folder: Path, temporary: pytest.TempPathFactory) -> None:
        self.folder = folder
        self.temporary = temporary

    def start(self, case: str, *options: str, ranks: int = 1) -> subprocess.Popen[bytes]:
        """Starts a solve of the case with this text."""
        (self.folder / "case.toml").write_text(case)
        return self.launch("solve", "case.toml", "-o", "out", *options, ranks=ranks)

    def launch(self, *arguments: str, ranks: int = 1) -> subprocess.Popen[bytes]:
        """Starts any command."""
        launcher = ["mpirun", "-n", str(ranks)] if ranks > 1 else []
        # Launchers that start together race to create a shared session folder.
        session = {"OMPI_MCA_orte_tmpdir_base": str(self.temporary.mktemp("mpi"))}
        return subprocess.Popen(
            [*launcher, COTREE, *arguments],
            cwd=self.folder,
            env=os.environ | MPI_ENVIRONMENT | session,
            stdout=subprocess.DEVNULL,
        )

    def solve(self, case: str, *options: str, ranks: int = 1) -> Path:
        """Solves it, and returns the results folder."""
        assert self.start(case, *options, ranks=ranks).wait(300) == 0
        return self.folder / "out"


@pytest.fixture
def in_scratch_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Lets the Python package run the built program, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    # Else `mpirun` waits for seconds after a rank has failed.
    own = {"COTREE": str(COTREE), "OMPI_MCA_odls_base_sigkill_timeout": "0"}
    for name, value in (MPI_ENVIRONMENT | own).items():
        monkeypatch.setenv(name, value)


@pytest.fixture
def cotree(tmp_path: Path, tmp_path_factory: pytest.TempPathFactory) -> Cotree:
    return Cotree(tmp_path, tmp_path_factory)
