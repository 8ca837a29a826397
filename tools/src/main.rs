//! The `strikebook` binary.

fn main() -> std::process::ExitCode {
    strikebook::main()
}
