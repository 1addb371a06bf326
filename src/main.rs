//! The `fancast` program.

/// Large ensembles make many small allocations, on which this is much quicker than the system's allocator.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    fancast::run_command_line()
}
