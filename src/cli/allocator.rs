//! The allocator of the programs and the Python package. The library leaves that choice to its user.
//!
//! It takes memory in huge pages and keeps it, so that large models pay no more for each byte than small ones.

pub use mimalloc::MiMalloc as Allocator;
