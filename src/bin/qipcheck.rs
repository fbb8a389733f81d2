fn main() -> std::process::ExitCode {
    qipkit::cli::check::main()
}
