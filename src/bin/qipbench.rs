fn main() -> std::process::ExitCode {
    qipkit::cli::bench::main()
}
