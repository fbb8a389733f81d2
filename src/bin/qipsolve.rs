fn main() -> std::process::ExitCode {
    qipkit::cli::solve::main()
}
