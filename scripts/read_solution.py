#!/usr/bin/env python3
"""Prints the first port's impedance from a solution file: read_solution.py DIR/solution.h5

This is `python -m cotree`, for which the package need not be installed. It needs only h5py.
"""

import runpy
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "python" / "src"))
runpy.run_module("cotree", run_name="__main__")
