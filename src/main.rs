//! The `rdm-mc` command.

mod cli;

fn main() -> std::process::ExitCode {
    cli::main()
}
