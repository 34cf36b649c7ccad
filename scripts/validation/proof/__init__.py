"""Parts with outside references and no mesh keys, which test the error estimate and the refinement.

`part.py` says what a part is. `conductors`, `lines`, `windings`, `sections`, `meshed` and `ports`
describe them, and `trials.py` solves them and finds their true errors.
"""
