//! The programs: arguments and printing. Not part of the library's interface.

pub mod allocator;
pub mod bench;
pub mod check;
pub mod conv;
mod evidence;
pub mod generate;
mod input;
pub(crate) mod invocation;
mod manual;
mod message;
pub(crate) mod output;
pub(crate) mod run;
pub mod solve;
mod stream;
