"""A part with its reference, and the words to write its case in."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

EPS0, MU0, COPPER = 8.8541878128e-12, 4e-7 * math.pi, 5.8e7
# By "R", "L" or "C": a number, or the matrix between the ports.
Values = dict[str, ArrayLike]


@dataclass(frozen=True)
class Part:
    name: str
    source: str
    # It has no [mesh] and no [solve].
    case: str
    frequencies: Sequence[float]
    # Of the frequency in Hz.
    reference: Callable[[float], Values]
    # Each is the value of `mesh` in a run on a fixed mesh.
    coarse: Sequence[str] = ("{degree=1,subdivisions=3}", "{degree=2,subdivisions=1}")
    # How far the reference may be from the exact solution of this very geometry.
    uncertainty: float = 1e-6
    # A script for Gmsh, whose mesh becomes `geometry.file`.
    script: str = ""
    settings: Sequence[str] = ()


def boxes(*entries: tuple[str, Sequence[float], Sequence[float]], unit: str = "mm") -> str:
    """The geometry of boxes, each given as its region and its two corners."""
    tables = [
        f'{{region="{name}", min={list(low)}, max={list(high)}}}' for name, low, high in entries
    ]
    return f'geometry = {{unit="{unit}", box=[{", ".join(tables)}]}}\n'


def impedance(z: ArrayLike, omega: float) -> Values:
    return {"R": np.real(z), "L": np.imag(z) / omega}


def angular(hertz: float) -> float:
    """At 0 Hz, a frequency so low that a closed form gives its limit."""
    return 2 * math.pi * hertz or 1e-6


def bessel_ratio(square: complex) -> complex:
    """x I0(x) / I1(x) for this x², by its continued fraction."""
    ratio = 1 + 0j
    for n in range(2000, 0, -1):
        ratio = 2 * n + square / ratio
    return ratio


def wire_impedance(omega: float, radius: float) -> complex:
    """The internal impedance of a metre of copper wire."""
    return bessel_ratio(1j * omega * MU0 * COPPER * radius**2) / (2 * math.pi * radius**2 * COPPER)


def elliptic_ratio(modulus: float) -> float:
    """K(k) / K(k'), by the arithmetic-geometric mean."""

    def mean(a: float, b: float) -> float:
        for _ in range(12):
            a, b = (a + b) / 2, math.sqrt(a * b)
        return a

    return mean(1, modulus) / mean(1, math.sqrt(1 - modulus**2))
