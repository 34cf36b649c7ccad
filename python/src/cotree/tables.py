"""Reads the CSV and JSON files of a results folder."""

import csv
import json
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from cotree.errors import InputError

Table: TypeAlias = dict[str, NDArray[Any]]

# These columns hold the user's names, which stay text even where they look like numbers.
NAMES = {"row", "column", "region", "probe", "part", "surface"}


def existing(path: Path) -> Path:
    if not path.is_file():
        raise InputError(f"there is no {path.name} in {path.parent}")
    return path


def read_json(path: Path) -> dict[str, Any]:
    found: dict[str, Any] = json.loads(existing(path).read_text(encoding="utf-8"))
    return found


def read_table(path: Path) -> Table:
    """A table's columns, by heading. `pandas.DataFrame` takes the result."""
    with existing(path).open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    # In a table of variants, the columns before the frequency are parameters of any name.
    first = header.index("frequency_hz") if "frequency_hz" in header else 0
    return {
        name: _column([row[k] for row in rows], is_text=k >= first and name in NAMES)
        for k, name in enumerate(header)
    }


def _column(cells: list[str], *, is_text: bool) -> NDArray[Any]:
    try:
        return np.array(cells, dtype=str if is_text else float)
    except ValueError:
        return np.array(cells, dtype=str)
