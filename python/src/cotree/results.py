"""A results folder, as arrays."""

import tempfile
import tomllib
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from cotree import program, toml_text
from cotree.errors import InputError
from cotree.fields import FieldGrid, Probe, read_grid, read_probes
from cotree.program import Launcher, PathLike, Progress
from cotree.tables import Table, existing, read_json, read_table

if TYPE_CHECKING:
    import skrf

# A frequency is found within this relative distance, so that six digits are enough to name it.
SAME_FREQUENCY = 1e-5


class Results:
    """The finished frequencies of a run, from its folder or its `solution.h5`.

    All values are SI. The port matrices are [frequency, row, column], with the frequencies in the
    case's order, and NaN where no finite value exists, as for Z of an open port at 0 Hz. They and
    the summary are read at once. All else is read when it is asked for.
    """

    def __init__(self, path: PathLike) -> None:
        path = Path(path).absolute()
        self._file = path / "solution.h5" if path.is_dir() else path
        self.folder: Path = self._file.parent
        if (self.folder / "variants.json").exists() and not self._file.exists():
            raise InputError(f"{self.folder} holds variants; read it with cotree.Variants")
        try:
            with h5py.File(existing(self._file), locking=False) as file:
                self.ports: list[str] = list(file["model/ports"].asstr()[:])
                self._case: str = file["model/case"].asstr()[()]
                self._indices = sorted(map(int, file["frequencies"]))
                groups = [file[f"frequencies/{index:04}"] for index in self._indices]
                shape = (len(groups), len(self.ports), len(self.ports))

                def stack(name: str, kind: type) -> NDArray[Any]:
                    return np.array([group[name][()] for group in groups], kind).reshape(shape)

                hertz = [group.attrs["frequency_hz"] for group in groups]
                self.frequencies: NDArray[np.float64] = np.array(hertz, float)
                self.z: NDArray[np.complex128] = stack("impedance", complex)
                self.y: NDArray[np.complex128] = stack("admittance", complex)
                self.inductance: NDArray[np.float64] = stack("inductance", float)
                self.capacitance: NDArray[np.float64] = stack("capacitance", float)
        except (OSError, KeyError) as cause:
            raise InputError(f"cannot read {self._file} as a solution: {cause}") from cause
        summary = self.folder / "summary.json"
        is_own = self._file.name == "solution.h5" and summary.exists()
        self.summary: dict[str, Any] = read_json(summary) if is_own else {}
        """All of `summary.json`, as it is. It is empty for a solution file that stands alone."""

    def __repr__(self) -> str:
        return f"<Results {self.folder}: {len(self.frequencies)} frequencies, ports {self.ports}>"

    @property
    def resistance(self) -> NDArray[np.float64]:
        return self.z.real

    @property
    def q(self) -> NDArray[np.float64]:
        """Each port's |X| / R with the others open, as [frequency, port]."""
        own = np.diagonal(self.z, axis1=1, axis2=2)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.asarray(np.abs(own.imag) / own.real)

    @property
    def coupling(self) -> NDArray[np.float64]:
        """The coupling factors, M / sqrt(L1 L2). They are NaN where a port is capacitive."""
        with np.errstate(divide="ignore", invalid="ignore"):
            roots = np.sqrt(np.diagonal(self.inductance, axis1=1, axis2=2))
            return np.asarray(self.inductance / roots[:, :, None] / roots[:, None, :])

    @property
    def loss(self) -> NDArray[np.float64]:
        """The loss in W at each frequency, with the ports driven as the case says."""
        return self.over_frequency("loss_w")

    @property
    def keys(self) -> dict[str, Any]:
        """The case as it was solved, with its defaults and the values of its expressions."""
        return tomllib.loads(self._case)

    @property
    def parameters(self) -> dict[str, float]:
        return dict(self.keys.get("parameters", {}))

    @cached_property
    def network(self) -> "skrf.Network":
        """The Touchstone file, whose frequencies ascend."""
        import skrf

        if not self.ports:
            raise InputError("that run has no ports, so it has no network")
        network = skrf.Network(str(existing(self.folder / f"network.s{len(self.ports)}p")))
        network.name, network.port_names = self.folder.name, list(self.ports)
        return network

    @cached_property
    def probes(self) -> dict[str, Probe]:
        """The fields at the case's probes, by name."""
        if not self.keys.get("probe"):
            return {}
        is_whole = self.summary.get("status") == "finished"
        return read_probes(self.folder / "probes.csv", len(self._indices) if is_whole else None)

    def over_frequency(self, *path: str) -> NDArray[Any]:
        """A value from each frequency of the summary, and NaN where one lacks it.

        `path` is its key, such as `"radiated_w"` or `"regions", "core", "loss_w"`.
        """
        by_index = {entry["index"]: entry for entry in self.summary.get("frequencies", [])}
        values: list[Any] = [by_index.get(index) for index in self._indices]
        for key in path:
            tables = [value for value in values if isinstance(value, dict)]
            values = [value.get(key) if isinstance(value, dict) else None for value in values]
            if all(value is None for value in values):
                known = sorted({name for table in tables for name in table})
                raise KeyError(f"the summary has no {key!r} there; it has {known}")
        values = [complex(*v) if isinstance(v, list) and len(v) == 2 else v for v in values]
        return np.array([np.nan if value is None else value for value in values])

    def table(self, name: str) -> Table:
        """The columns of any CSV file of the folder, such as `"regions"`."""
        return read_table(self.folder / f"{name.removesuffix('.csv')}.csv")

    def fields(
        self,
        frequency: float | None = None,
        names: str | Sequence[str] = ("B", "E", "J"),
        *,
        samples: int | None = None,
    ) -> FieldGrid:
        """Fields over the whole model. They are sampled anew if the run's field file lacks them.

        `frequency` may be left out if there is only one.
        """
        place = self._place(frequency)
        names = [names] if isinstance(names, str) else list(names)
        file_name = f"fields_{self._indices[place]:04}.vtkhdf"
        if samples is None and self.summary and (self.folder / file_name).exists():
            grid = read_grid(self.folder / file_name)
            if set(names) <= grid.values.keys():
                return grid
        options = ["--fields", ",".join(names), f"--frequencies={self.frequencies[place]:.17g}"]
        options += [] if samples is None else [f"--samples={samples}"]
        with tempfile.TemporaryDirectory() as scratch:
            program.run(["export", self._file, "-o", scratch, *options])
            return read_grid(next(Path(scratch).glob("fields_*.vtkhdf")))

    def fields_at(self, points: ArrayLike, frequency: float | None = None) -> Probe:
        """B, E, J and phi at points in the case's unit of length, by default at all frequencies."""
        probe = {"name": "points", "points": np.atleast_2d(np.asarray(points, float))}
        chosen = None if frequency is None else self.frequencies[self._place(frequency)]
        options = [] if chosen is None else [f"--frequencies={chosen:.17g}"]
        with tempfile.TemporaryDirectory() as scratch:
            file = Path(scratch, "points.toml")
            file.write_text(toml_text.document({"probe": [probe]}), encoding="utf-8")
            program.run(["export", self._file, "-o", scratch, "--probes", file, *options])
            count = len(self._indices) if chosen is None else 1
            return read_probes(Path(scratch, "probes.csv"), count)["points"]

    def spice(
        self,
        path: PathLike,
        *,
        tolerance: float | None = None,
        overwrite: bool = False,
        ranks: int = 1,
        launcher: Launcher = None,
        progress: Progress = None,
    ) -> str:
        """Writes a SPICE subcircuit, and returns the program's account of its errors."""
        options = [f"--spice={Path(path)}", *["--overwrite"] * overwrite]
        options += [] if tolerance is None else [f"--tolerance={tolerance}"]
        arguments = ["export", str(self._file), *options]
        return program.run(arguments, ranks=ranks, launcher=launcher, progress=progress)

    def _place(self, frequency: float | None) -> int:
        if frequency is None and len(self.frequencies) == 1:
            return 0
        if frequency is not None and len(self.frequencies):
            place = int(np.argmin(np.abs(self.frequencies - frequency)))
            if abs(self.frequencies[place] - frequency) <= SAME_FREQUENCY * frequency:
                return place
        known = ", ".join(f"{hertz:g}" for hertz in self.frequencies)
        raise InputError(f"give one of the run's frequencies, which are {known} Hz")
