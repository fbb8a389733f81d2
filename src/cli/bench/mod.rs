//! `qipbench`.
