fn main() -> std::process::ExitCode {
    trunkscope_app::main()
}
