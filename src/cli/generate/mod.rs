//! `qipgen`.
