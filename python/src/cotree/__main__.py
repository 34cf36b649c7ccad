"""Prints the first port's impedance from a solution file: python -m cotree DIR/solution.h5"""

import sys

from cotree import CotreeError, Results


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(__doc__)
    try:
        results = Results(sys.argv[1])
    except CotreeError as error:
        raise SystemExit(f"error: {error}") from None
    if not results.ports:
        raise SystemExit("error: that run has no ports")
    own = results.resistance[:, 0, 0], results.inductance[:, 0, 0]
    for hertz, ohms, henries in zip(results.frequencies, *own, strict=True):
        print(f"{results.ports[0]} at {hertz:g} Hz: R = {ohms:.6g} Ohm, L = {henries:.6g} H")


if __name__ == "__main__":
    main()
