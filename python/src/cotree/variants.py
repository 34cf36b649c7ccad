"""A folder of variants."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import overload

from cotree.errors import CotreeError
from cotree.program import PathLike
from cotree.results import Results
from cotree.tables import Table, read_json, read_table


@dataclass(frozen=True)
class Variant:
    parameters: dict[str, float]
    """The values of those that vary."""
    folder: Path
    status: str
    """`pending`, `running`, `finished`, `stopped` or `failed`."""
    failure: str | None
    has_results: bool

    @cached_property
    def results(self) -> Results:
        if not self.has_results:
            raise CotreeError(f"{self.folder.name} has no results: {self.failure or self.status}")
        return Results(self.folder)


class Variants(Sequence[Variant]):
    """The variants in a folder that `--vary` or `Case.vary` wrote, the last parameter fastest."""

    def __init__(self, path: PathLike) -> None:
        self.folder: Path = Path(path).absolute()
        index = read_json(self.folder / "variants.json")
        self.parameters: list[str] = index["parameters"]
        self._list = [
            Variant(
                entry["parameters"],
                self.folder / entry["folder"],
                entry["status"],
                entry.get("failure"),
                entry["has_results"],
            )
            for entry in index["variants"]
        ]

    def __len__(self) -> int:
        return len(self._list)

    @overload
    def __getitem__(self, index: int) -> Variant: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Variant]: ...
    def __getitem__(self, index: int | slice) -> Variant | Sequence[Variant]:
        return self._list[index]

    def table(self, name: str = "variants") -> Table:
        """The columns of `variants.csv`, or of `"variants_admittance"`."""
        return read_table(self.folder / f"{name.removesuffix('.csv')}.csv")
