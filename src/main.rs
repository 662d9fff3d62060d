//! The `rdm-mc` command.

fn main() -> std::process::ExitCode {
    rdm_mc::internal::main(std::env::args_os()).into()
}
