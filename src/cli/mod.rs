//! The programs: arguments and printing. Not part of the library's interface.

pub mod bench;
pub mod check;
pub mod conv;
mod evidence;
pub mod generate;
mod input;
mod manual;
mod output;
mod run;
pub mod solve;
mod stream;
