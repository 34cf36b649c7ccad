#!/usr/bin/env python3
"""Prints the first port's impedance from a solution file: read_solution.py DIR/solution.h5"""

import sys

import h5py

with h5py.File(sys.argv[1]) as solution:
    port = solution["model/ports"].asstr()[0]
    for index in sorted(solution["frequencies"], key=int):
        results = solution["frequencies"][index]
        hertz = results.attrs["frequency_hz"]
        ohms, henries = results["impedance"][0, 0].real, results["inductance"][0, 0]
        print(f"{port} at {hertz:g} Hz: R = {ohms:.6g} Ohm, L = {henries:.6g} H")
