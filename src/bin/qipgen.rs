fn main() -> std::process::ExitCode {
    qipkit::cli::generate::main()
}
