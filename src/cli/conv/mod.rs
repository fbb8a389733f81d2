//! `qipconv`.
