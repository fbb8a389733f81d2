//! `qipsolve`.
