"""Runs the cotree Maxwell solver, and reads its results as NumPy arrays.

    results = cotree.Case.load("coil.toml").solve(ranks=2, parameters={"gap": 0.3})
    results.frequencies, results.z, results.inductance

The package knows no key of a case. The `cotree` program checks them, and `schema()` lists them.
"""

from cotree.case import Case
from cotree.errors import (
    AccuracyError,
    CotreeError,
    CotreeWarning,
    InputError,
    NotConvergedError,
    StoppedError,
)
from cotree.fields import FieldGrid, Probe
from cotree.program import schema
from cotree.results import Results
from cotree.variants import Variant, Variants

__all__ = [
    "AccuracyError",
    "Case",
    "CotreeError",
    "CotreeWarning",
    "FieldGrid",
    "InputError",
    "NotConvergedError",
    "Probe",
    "Results",
    "StoppedError",
    "Variant",
    "Variants",
    "schema",
]
