"""A case, and the commands that take one."""

import copy
import itertools
import json
import os
import tempfile
import tomllib
from collections.abc import Iterable, Iterator, Mapping, MutableMapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypedDict, Unpack

from cotree import program, toml_text
from cotree.errors import CotreeError
from cotree.program import Launcher, PathLike, Progress
from cotree.results import Results
from cotree.variants import Variants


class Changes(TypedDict, total=False):
    """What differs from the case for one command."""

    parameters: Mapping[str, float | str]
    """Values for `[parameters]`."""
    overrides: Mapping[str, Any]
    """Keys as `--set` takes them, such as `{"material.copper.conductivity": 1e6}`."""


class Options(Changes, total=False):
    """The options of a solve."""

    ranks: int
    launcher: Launcher
    """`"mpirun"`, `"srun"` or any command that takes `-n`. One rank needs none."""
    groups: int
    port_groups: int
    resume: bool
    overwrite: bool
    progress: Progress
    """True or False, or a function that gets each line. By default only long runs show theirs."""


class Case(MutableMapping[str, Any]):
    """The keys of a case file, as nested dictionaries and lists.

    `case["mesh"]["degree"]` and `case["mesh.degree"]` are the same key. Values may also be NumPy's
    numbers and arrays, complex numbers and paths. Files that the case names are looked for from
    `folder`.
    """

    def __init__(
        self, keys: Mapping[str, Any] | None = None, /, *, folder: PathLike = ".", **tables: Any
    ) -> None:
        self.folder: Path = Path(folder).absolute()
        self.name: str = "case"
        """The default title, and the default name of the results folder."""
        self._keys: dict[str, Any] = copy.deepcopy({**(keys or {}), **tables})
        self._source: tuple[Path, bytes, str] | None = None

    @classmethod
    def load(cls, path: PathLike) -> Self:
        """Reads a case file."""
        path = Path(path).absolute()
        case = None
        with suppress(OSError, ValueError):
            case = cls(tomllib.loads(path.read_bytes().decode()), folder=path.parent)
        if case is None:
            # The program reads more than strict TOML, and else says best what is wrong.
            case = cls(json.loads(program.run(["check", path, "--print-keys"])), folder=path.parent)
        case.name, case._source = path.stem, (path, path.read_bytes(), case.to_toml())
        return case

    @property
    def parameters(self) -> dict[str, Any]:
        """The table `[parameters]`, which can be changed in place."""
        table: dict[str, Any] = self._keys.setdefault("parameters", {})
        return table

    def to_toml(self) -> str:
        return toml_text.document({k: v for k, v in self._keys.items() if not _is_empty(v)})

    def save(self, path: PathLike) -> None:
        """Writes a case file. It has no comments, and the names of other files stay as they are."""
        Path(path).write_text(self.to_toml(), encoding="utf-8")

    def check(self, **changes: Unpack[Changes]) -> str:
        """Validates the case without solving it, and returns the program's description of it."""
        _refuse_unknown(changes, Changes.__optional_keys__)
        with self._as_file() as file:
            return program.run(["check", file, *_settings(changes)])

    def solve(self, output: PathLike | None = None, **options: Unpack[Options]) -> Results:
        """Solves the case, by default into `results/NAME`, then `results/NAME-2` and so on."""
        return Results(self._solve(output, [], options))

    def vary(
        self,
        values: Mapping[str, Iterable[float]],
        output: PathLike | None = None,
        **options: Unpack[Options],
    ) -> Variants:
        """Solves every combination of these parameters' values.

        If some variants fail, the others are solved before the error is raised, and
        `Variants(error.folder)` reads them.
        """
        if not values:
            raise ValueError("name at least one parameter to vary")
        lists = {name: ",".join(repr(float(one)) for one in own) for name, own in values.items()}
        arguments = [f"--vary={name}={text}" for name, text in lists.items()]
        return Variants(self._solve(output, arguments, options))

    def _solve(self, output: PathLike | None, arguments: list[str], options: Options) -> Path:
        _refuse_unknown(options, Options.__optional_keys__)
        given: Mapping[str, object] = options
        flags = [f"--{flag}" for flag in ("resume", "overwrite") if given.get(flag)]
        counts = [f"--{k.replace('_', '-')}={given[k]}" for k in given if k.endswith("groups")]
        arguments = [*arguments, *flags, *counts, *_settings(options)]
        folder = self._numbered(reuse=bool(flags)) if output is None else Path(output).absolute()
        try:
            with self._as_file() as file:
                program.run(
                    ["solve", file, "-o", folder, *arguments],
                    ranks=options.get("ranks", 1),
                    launcher=options.get("launcher"),
                    progress=options.get("progress"),
                )
        except CotreeError as error:
            if output is None:
                # This succeeds only if the run left nothing in it.
                with suppress(OSError):
                    folder.rmdir()
            error.folder = folder if folder.is_dir() else None
            raise
        return folder

    def _numbered(self, *, reuse: bool) -> Path:
        """The last folder of the series, or a new one. Threads that ask at once get one each."""
        names = itertools.chain([self.name], (f"{self.name}-{n}" for n in itertools.count(2)))
        last = None
        while True:
            folder = Path("results", next(names)).absolute()
            if reuse and last and not folder.exists():
                return last
            try:
                folder.mkdir(parents=True)
            except FileExistsError:
                last = folder
            else:
                return folder

    @contextmanager
    def _as_file(self) -> Iterator[Path]:
        """The file that was loaded, so that messages give its lines, unless either has changed."""
        if self._source:
            path, content, text = self._source
            is_same = path.parent == self.folder and text == self.to_toml()
            if is_same and path.is_file() and path.read_bytes() == content:
                yield path
                return
        # Beside the files that it names, the program finds them, and every node can read it.
        folder = self.folder if os.access(self.folder, os.W_OK) else None
        has_title = any(key.lower() == "title" for key in self._keys)
        title = "" if has_title else toml_text.document({"title": self.name})
        with tempfile.NamedTemporaryFile(dir=folder, prefix=".cotree-", suffix=".toml") as file:
            file.write((title + self.to_toml()).encode())
            file.flush()
            try:
                yield Path(file.name)
            except CotreeError as error:
                error.args = (str(error).replace(file.name, f"<{self.name}>"),)
                raise

    def _holder(self, key: str, *, create: bool = False) -> tuple[Any, Any]:
        """The table or list in which a dotted key lies, and its last part."""
        holder: Any = self._keys
        *path, last = key.split(".")
        for part in path:
            if isinstance(holder, list):
                holder = holder[int(part)]
            else:
                holder = holder.setdefault(part, {}) if create else holder[part]
        return holder, int(last) if isinstance(holder, list) else last

    def __getitem__(self, key: str) -> Any:
        holder, last = self._holder(key)
        return holder[last]

    def __setitem__(self, key: str, value: Any) -> None:
        holder, last = self._holder(key, create=True)
        holder[last] = value

    def __delitem__(self, key: str) -> None:
        holder, last = self._holder(key)
        del holder[last]

    def __iter__(self) -> Iterator[str]:
        return iter(self._keys)

    def __len__(self) -> int:
        return len(self._keys)

    def __repr__(self) -> str:
        return f"Case({self._keys!r})"


def _is_empty(value: object) -> bool:
    return isinstance(value, dict) and not value


def _refuse_unknown(given: Iterable[str], known: frozenset[str]) -> None:
    for name in set(given) - known:
        raise TypeError(f"unknown option {name!r}; the options are {', '.join(sorted(known))}")


def _settings(changes: Changes) -> list[str]:
    parameters = {f"parameters.{k}": v for k, v in (changes.get("parameters") or {}).items()}
    settings = {**(changes.get("overrides") or {}), **parameters}
    return [f"--set={key}={toml_text.value(value)}" for key, value in settings.items()]
