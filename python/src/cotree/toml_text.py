"""Writes Python's values as TOML, for case files and for `--set`."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from numbers import Complex, Integral, Real
from typing import Any

import numpy as np


def value(item: Any) -> str:
    """One value on one line. A complex number becomes `[re, im]`."""
    match item:
        case np.ndarray() | np.generic():
            return value(item.tolist())
        case bool():
            return "true" if item else "false"
        case Integral():
            return str(int(item))
        case Real():
            return repr(float(item))
        case Complex():
            return value([complex(item).real, complex(item).imag])
        case str():
            # JSON's escapes are TOML's too, but TOML also forbids a bare DEL.
            return json.dumps(item, ensure_ascii=False).replace("\x7f", "\\u007f")
        case os.PathLike():
            return value(os.fsdecode(item))
        case Mapping():
            return "{ " + ", ".join(_pairs(item)) + " }"
        case Iterable() if not isinstance(item, bytes):
            return "[" + ", ".join(map(value, item)) + "]"
    raise TypeError(f"a case cannot hold {item!r}")


def document(table: Mapping[str, Any], path: str = "") -> str:
    """A whole file, or the part of it under `path`. Keys whose value is None are left out."""
    nested = {name: item for name, item in table.items() if _tables_in(item)}
    text = "".join(f"{pair}\n" for pair in _pairs({k: table[k] for k in table if k not in nested}))
    for name, item in nested.items():
        inner = path + _key(name)
        heading = f"[{inner}]" if isinstance(item, Mapping) else f"[[{inner}]]"
        text += "".join(f"\n{heading}\n{document(one, inner + '.')}" for one in _tables_in(item))
    return text


def _tables_in(item: Any) -> list[Mapping[str, Any]]:
    items = list(item) if isinstance(item, list | tuple) else [item]
    return items if all(isinstance(one, Mapping) for one in items) else []


def _pairs(table: Mapping[str, Any]) -> list[str]:
    return [f"{_key(name)} = {value(item)}" for name, item in table.items() if item is not None]


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else value(name)
