//! Converts between the formats of quantified Boolean formulas and quantified integer programs.

fn main() -> std::process::ExitCode {
    qipkit::cli::conv::main()
}
