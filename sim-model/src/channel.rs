//! Measured errors of real cells.
