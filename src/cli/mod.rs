//! The command line: arguments in, exit code out.

mod arguments;
mod bundle;
mod failure;
mod forecast;
mod shard;
mod terminal;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Arguments, Command, Jupyter};
use self::failure::Failure;
use crate::script::{Host, Script, Session, help, show};
use crate::{Error, kernel, repl};

/// Deep recursion in a script needs room. The pages are only reserved until they are used.
const STACK_BYTES: usize = 512 << 20;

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
    let print = |text: &dyn Fn(&Host) -> Result<String, Failure>| {
        let session = start(&[])?;
        session.host.print(text(&session.host)?.trim_end());
        Ok(())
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
        (Some(Command::Run { script, values, interactive }), None) => {
            let mut session = start(values)?;
            let script = session.host.script(script).map_err(Failure::usage)?;
            if *interactive {
                session.check_arguments(&script, false).map_err(Failure::usage)?;
                return Ok(repl::run(session, Some(&script))?);
            }
            let outcome = run(&mut session, &script).map(drop);
            finish(session, outcome, arguments.quiet)
        }
        (Some(Command::Forecast(request)), None) => request.run(&mut start(&[])?),
        (Some(Command::List), None) => print(&|_| Ok(bundle::list())),
        (Some(Command::Copy { name, to }), None) => {
            print(&|host| bundle::copy(name, to.as_deref(), &host.setup().out).map_err(Failure::usage))
        }
        (Some(Command::Jupyter(Jupyter::Install { prefix })), None) => {
            let options = arguments.for_kernel().map_err(Failure::usage)?;
            print(&|_| Ok(kernel::install(prefix.as_deref(), &options)?))
        }
        (Some(Command::Jupyter(Jupyter::Kernel { connection_file, .. })), None) => {
            let setup = arguments.for_kernel().and_then(|_| arguments.setup(&[])).map_err(Failure::usage)?;
            Ok(kernel::run(connection_file, setup, arguments.quiet)?)
        }
        (Some(Command::Reference), None) => print(&|host| Ok(help::reference(&host.catalogue()))),
        (Some(Command::Completions { shell }), None) => print(&|_| {
            let mut script = Vec::new();
            clap_complete::generate(*shell, &mut Arguments::command(), "fancast", &mut script);
            Ok(String::from_utf8_lossy(&script).into_owned())
        }),
        (None, None) => Ok(repl::run(start(&[])?, None)?),
    }
}

fn run(session: &mut Session, script: &Script) -> Result<rhai::Dynamic, Failure> {
    session.check_arguments(script, false).map_err(Failure::usage)?;
    let value = session.run(script).map_err(|error| Failure::Script(session.render(&error)))?;
    session.check_arguments(script, true).map_err(Failure::usage)?;
    Ok(value)
}

/// Reports on any cache. The variables are left for the system to free, which is far quicker for a large ensemble.
fn finish(session: Session, outcome: Result<(), Failure>, quiet: bool) -> Result<(), Failure> {
    let session = std::mem::ManuallyDrop::new(session);
    match &session.host.setup().cache {
        Some(cache) => shard::conclude(cache, outcome, quiet),
        None => outcome,
    }
}
