//! The front door: choice of engines, limits and results.

mod boolean;
