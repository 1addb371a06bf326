//! The `fancast` program.

fn main() -> std::process::ExitCode {
    fancast::run_command_line()
}
