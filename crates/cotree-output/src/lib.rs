//! Result files: HDF5, tables, Touchstone, plots and the report.
