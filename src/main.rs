//! The `optop` command.

fn main() -> std::process::ExitCode {
    optop::main()
}
