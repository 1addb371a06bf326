//! The command line: arguments in, exit code out.

mod arguments;
mod terminal;

use std::process::ExitCode;

use clap::Parser;

use self::arguments::{Arguments, Command};
use crate::Error;
use crate::script::{Script, Session, show};

/// Deep recursion in a script needs room. The pages are only reserved until they are used.
const STACK_BYTES: usize = 512 << 20;

/// Why the program stops short, as it is to be shown.
enum Failure {
    /// Exit code 1.
    Script(String),
    /// Exit code 2.
    Usage(String),
}

impl Failure {
    fn usage(error: Error) -> Self {
        Self::Usage(format!("error: {error}"))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self::Script(format!("error: {error}"))
    }
}

/// Runs the `fancast` program on this process's arguments.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse();
    terminal::report_to_stderr(arguments.quiet);
    // The script runs on one of the pool's threads, so `--threads 1` means one thread in all.
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.map_or(0, usize::from))
        .stack_size(STACK_BYTES)
        .build();
    let outcome = pool
        .map_err(|cause| Failure::from(Error::new(format!("cannot start threads: {cause}"))))
        .and_then(|pool| pool.install(|| dispatch(&arguments)));
    let (message, code) = match outcome {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Script(message)) => (message, 1),
        Err(Failure::Usage(message)) => (message, 2),
    };
    terminal::say(&message);
    ExitCode::from(code)
}

fn dispatch(arguments: &Arguments) -> Result<(), Failure> {
    let start = |values: &[(String, String)]| {
        Session::new(arguments.setup(values).map_err(Failure::usage)?).map_err(Failure::from)
    };
    match (&arguments.command, &arguments.code) {
        (Some(_), Some(_)) => Err(Failure::usage(Error::new("give either -e or a subcommand, not both"))),
        (None, Some(code)) => {
            let mut session = start(&[])?;
            let value = run(&mut session, &Script::new("-e", code))?;
            if !value.is_unit() {
                session.host.print(&show::value(value, &session.host)?);
            }
            Ok(())
        }
        (Some(Command::Run { script, values }), None) => {
            let mut session = start(values)?;
            let script = session.host.script(script).map_err(Failure::usage)?;
            run(&mut session, &script).map(drop)
        }
        (None, None) => Err(Failure::usage(Error::new("give a script to run, or -e CODE"))),
    }
}

fn run(session: &mut Session, script: &Script) -> Result<rhai::Dynamic, Failure> {
    session.check_arguments(script, false).map_err(Failure::usage)?;
    let value = session.run(script).map_err(|error| Failure::Script(session.render(&error)))?;
    session.check_arguments(script, true).map_err(Failure::usage)?;
    Ok(value)
}
