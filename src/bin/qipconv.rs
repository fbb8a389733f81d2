//! Converts between the formats of quantified Boolean formulas and quantified integer programs.

use qipkit::cli::allocator::Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

fn main() -> std::process::ExitCode {
    qipkit::cli::conv::main()
}
