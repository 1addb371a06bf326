//! An engine with its variables: what a script runs in, and what the prompt keeps between entries.

use std::collections::{BTreeMap, HashSet};
use std::sync::Arc;

use rayon::prelude::*;
use rhai::{AST, Dynamic, Engine, EvalAltResult, Module, OptimizationLevel, Scope};

use super::api::{Api, raise, without_panic};
use super::code::Code;
use super::convert::named;
use super::library::{self, Library};
use super::output::Notebook;
use super::prepare::Insertions;
use super::{Host, Script, Setup, arithmetic, bindings, bounded, catalogue, diagnostic, fallback, prepare, transcript};
use crate::error::ensure;
use crate::{Error, Result, runtime};

pub(crate) struct Session {
    engine: Arc<Engine>,
    pub(crate) host: Host,
    pub(crate) scope: Scope<'static>,
    /// The entry that gave `_`, by its place in the transcript, and how to write it if a later one uses `_`.
    last_shown: Option<(usize, String)>,
}

impl Session {
    /// Run it on a thread with a large stack: the depth limits below assume one.
    pub(crate) fn new(setup: Setup) -> Result<Self> {
        Self::on(Host::new(setup, None))
    }

    /// The same, with its output sent to a notebook.
    pub(crate) fn for_notebook(setup: Setup, notebook: Arc<dyn Notebook>) -> Result<Self> {
        Self::on(Host::new(setup, Some(notebook)))
    }

    fn on(host: Host) -> Result<Self> {
        let mut engine = Engine::new();
        // Operators must go through `arithmetic`, and a `const` must not be folded into closures.
        engine
            .set_fast_operators(false)
            .set_optimization_level(OptimizationLevel::None)
            .set_fail_on_invalid_map_property(true);
        engine.set_max_call_levels(500).set_max_expr_depths(400, 400);
        // Its code would not pass through `prepare`.
        engine.disable_symbol("eval");
        engine.on_progress(|_| runtime::check_interrupt().err().map(|_| Dynamic::UNIT));
        let printer = host.clone();
        engine.on_print(move |text| printer.print(text));
        let notebook = host.notebook().cloned();
        engine.on_debug(move |text, _, _| match &notebook {
            Some(notebook) => notebook.remark(text),
            None => eprintln!("{text}"),
        });
        engine.register_fn(prepare::COPY, |value: Dynamic| value);
        engine.register_fn(prepare::WHOLE, |value: Dynamic| match value.as_float() {
            Ok(number) if number.fract() == 0.0 && number.abs() < 9e15 => Dynamic::from(number as i64),
            _ => value,
        });
        register_include(&mut engine, &host)?;

        bounded::register(&mut engine);
        fallback::keep_order_in_reduce(&mut engine);
        #[cfg(test)]
        engine.register_fn("panic_now", || -> () { panic!("on purpose") });

        let (mut library, fixed) = (Library::new(), fallback::fixed_names(&engine));
        let mut api = Api::new(&mut engine, &host, &library, &fixed);
        arithmetic::register(&mut api);
        bindings::register(&mut api);
        let mut topics = api.finish();
        let mut names: HashSet<String> =
            topics.iter().filter(|topic| !topic.is_property()).map(|topic| topic.name.clone()).collect();
        // What is left out is a function that a map holds.
        library.called.retain(|name| names.contains(name) || fixed.contains(name));
        topics.extend(library.scripts.iter().flat_map(|script| catalogue::documented(&script.text)));
        host.attach_topics(topics);

        let compiled = compile_library(&mut engine, &host, &library)?;
        names.extend(library::register(&compiled, &mut engine, &host));
        fallback::name_functions(&mut engine, &host, names);
        fallback::retry_calls(&mut engine, &host, fixed);

        let engine = Arc::new(engine);
        host.attach(&engine);
        Ok(Self { engine, host, scope: Scope::new(), last_shown: None })
    }

    /// Runs a script, keeping its variables and functions, and returns its last value.
    pub(crate) fn run(&mut self, script: &Script) -> Result<Dynamic> {
        let before = self.host.state().functions.clone();
        let outcome = without_panic(|| evaluate(&self.engine, &self.host, &mut self.scope, script));
        let mut state = self.host.state();
        state.running.clear();
        let has_started = !Arc::ptr_eq(&before, &state.functions);
        let standing = match &outcome {
            Ok(_) => Some(script.clone()),
            Err(error) => {
                let place = error.trace.last().and_then(|&position| state.sources.locate(position));
                let failed_at = place.filter(|place| place.0.text == script.text).map_or(0, |place| place.1);
                let text = transcript::completed(&script.text, failed_at);
                (has_started && !text.is_empty()).then(|| Script::new(&script.name, &text))
            }
        };
        state.succeeded.extend(standing);
        outcome
    }

    /// Runs an entry at the prompt, and returns the value to show, which becomes `_`.
    pub(crate) fn enter(&mut self, entry: &Script) -> Result<Option<Dynamic>> {
        let outcome = self.run(entry);
        // A variable that has been declared again is out of reach, and may be large.
        let names: HashSet<&str> = self.scope.iter_raw().map(|(name, ..)| name).collect();
        if names.len() < self.scope.len() {
            self.scope = self.scope.clone_visible();
        }
        let succeeded = &mut self.host.state().succeeded;
        let uses_last = Code::new(&entry.text).0.iter().any(|token| token.text == "_");
        if let Some((place, text)) = self.last_shown.take_if(|_| uses_last) {
            succeeded[place].text = text.into();
        }
        let value = outcome?;
        let Some(statement) = transcript::shown_statement(&entry.text).filter(|_| !value.is_unit()) else {
            return Ok(None);
        };
        let place = succeeded.len() - 1;
        succeeded[place].text = transcript::around(&entry.text, &statement, ["print(", ");"]).into();
        self.last_shown = Some((place, transcript::around(&entry.text, &statement, ["let _ = ", "; print(_);"])));
        self.scope.push_dynamic(prepare::LAST, value.clone());
        Ok(Some(value))
    }

    /// Whether a text has the syntax of a script.
    pub(crate) fn parses(&self, script: &Script) -> bool {
        without_panic(|| compile(&self.engine, &self.host, script)).is_ok()
    }

    /// The variables by name, without `_`.
    pub(crate) fn variables(&self) -> BTreeMap<String, Dynamic> {
        let visible = self.scope.clone_visible();
        visible
            .iter()
            .filter(|entry| entry.0 != prepare::LAST)
            .map(|(name, _, value)| (name.to_owned(), value))
            .collect()
    }

    /// Refuses a `name=value` argument that the script does not read: before it runs if its text tells, else after.
    pub(crate) fn check_arguments(&self, script: &Script, has_run: bool) -> Result<()> {
        let state = self.host.state();
        let known = prepare::argument_names(&script.text)
            .or_else(|| has_run.then(|| state.asked.iter().map(String::as_str).collect()));
        let Some(mut known) = known.map(Vec::from_iter) else { return Ok(()) };
        known.sort_unstable();
        let unknown = self.host.setup().arguments.keys().find(|name| !known.contains(&name.as_str()));
        unknown.map_or(Ok(()), |name| Err(Error::unknown("argument", name, known).context(&script.name)))
    }

    /// An error as the user sees it, with its source lines.
    pub(crate) fn render(&self, error: &Error) -> String {
        diagnostic::render(error, &self.host)
    }
}

fn compile(engine: &Engine, host: &Host, script: &Script) -> Result<AST> {
    parse(engine, host, &recorded(host, script, prepared(host, script, Vec::new()))?)
}

/// This is a third of the time that the program takes to start, so the scripts are worked on side by side.
fn compile_library(engine: &mut Engine, host: &Host, library: &Library) -> Result<AST> {
    let all: Vec<Prepared> = library.scripts.par_iter().map(|it| prepared(host, it, library.suffixes(it))).collect();
    let texts = library.scripts.iter().zip(all).map(|(script, prepared)| recorded(host, script, prepared));
    let texts = texts.collect::<Result<Vec<_>>>()?;
    // A thread that found the table of interned strings in use would sleep for 10 ms.
    let interned = engine.max_strings_interned();
    engine.set_max_strings_interned(0);
    let parts = texts.par_iter().map(|text| parse(engine, host, text)).collect::<Result<Vec<_>>>()?;
    engine.set_max_strings_interned(interned);
    Ok(parts.into_iter().fold(AST::empty(), |mut whole, part| {
        whole.combine(part);
        whole
    }))
}

/// What to insert in a script before Rhai reads it; or where it goes wrong, and the advice.
type Prepared = std::result::Result<Insertions, (usize, String)>;

fn prepared(host: &Host, script: &Script, more: Insertions) -> Prepared {
    let is_native = |name: &str| host.built_in().iter().any(|topic| topic.name == name && topic.is_native());
    prepare::prepare(&script.text, is_native).map(|own| prepare::in_order([own, more].concat()))
}

/// The text for Rhai, once the script is on record for error messages.
fn recorded(host: &Host, script: &Script, prepared: Prepared) -> Result<String> {
    let text = host.state().sources.add(script, prepared.clone().unwrap_or_default());
    if let Err((offset, advice)) = prepared {
        let mut error = Error::new(advice);
        error.trace.push(host.state().sources.position(script, offset));
        return Err(error);
    }
    Ok(text)
}

fn parse(engine: &Engine, host: &Host, text: &str) -> Result<AST> {
    engine.compile(text).map_err(|error| diagnostic::explain(EvalAltResult::from(error), host))
}

fn evaluate(engine: &Engine, host: &Host, scope: &mut Scope, script: &Script) -> Result<Dynamic> {
    ensure!(host.state().running.len() < 32, "`{}` is included within itself", script.name);
    let own = compile(engine, host, script)?;
    let program = {
        let mut state = host.state();
        let program = state.define(&own);
        state.globals.extend(Code::new(&script.text).globals().into_iter().map(str::to_owned));
        state.running.push(script.clone());
        program
    };
    let result = engine.eval_ast_with_scope::<Dynamic>(scope, &program);
    host.state().running.pop();
    result.map(Dynamic::flatten).map_err(|error| diagnostic::explain(*error, host))
}

/// `include` is syntax rather than a function, because it adds to the variables and functions of its caller.
fn register_include(engine: &mut Engine, host: &Host) -> Result<()> {
    let host = host.clone();
    let registered = engine.register_custom_syntax(["include", "(", "$expr$", ")"], true, move |context, inputs| {
        let path = context.eval_expression_tree(&inputs[0])?;
        let mut run = || {
            let script = host.script(&named::<String>("in `include(path)`, `path`", path.clone(), &host)?)?;
            evaluate(&*host.engine()?, &host, context.scope_mut(), &script)
        };
        let value = run().map_err(|mut error| {
            let position = inputs[0].position();
            error.trace.extend(position.line().zip(position.position()));
            raise(error)
        })?;
        let functions = AsRef::<Arc<Module>>::as_ref(&*host.state().functions).clone();
        if let Some(first) = context.global_runtime_state_mut().lib.first_mut() {
            *first = functions;
        }
        Ok(value)
    });
    registered.map(drop).map_err(|error| Error::new(error.to_string()))
}

#[cfg(test)]
mod tests {
    use std::any::TypeId;

    use super::*;
    use crate::script::catalogue::Topic;

    /// Pieces that would mean something as code.
    const PIECES: [&str; 32] = [
        "_", "^", "<-", "import", "switch", "for", " in ", "-", "2", "**", "{", "}", "#{", "[", "]", "(", ")", "\"",
        "'", "//", "/*", "var", ":", ",", "|", ";", " ", "\n", "``", "$ ", "\\ ", "ø",
    ];

    #[test]
    fn any_literal_text_survives_in_a_template() {
        use proptest::prelude::*;
        let session = std::cell::RefCell::new(Session::new(Setup::default()).unwrap());
        let part = prop::collection::vec(prop::sample::select(&PIECES[..]), 0..3).prop_map(|pieces| pieces.concat());
        let config =
            ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(1), ..ProptestConfig::with_cases(600) };
        proptest!(config, |(parts in prop::collection::vec(part, 1..5))| {
            let template = format!("`.{}`", parts.join("${x}"));
            let code = format!("let x = 7; let m = #{{ a: [{template}] }}; for i in 0..1 {{ || i; }} \
                 `${{m.a[0]}}${{{template}}}`");
            let wanted = format!(".{}", parts.join("7").replace("``", "`")).repeat(2);
            let got = session.borrow_mut().enter(&Script::new("test", &code)).map(|value| value.unwrap().to_string());
            prop_assert_eq!(got.map_err(|error| error.to_string()), Ok(wanted));
        });
    }

    #[test]
    fn every_function_has_help_and_an_example_and_every_option_has_help() {
        let session = Session::new(Setup::default()).unwrap();
        let topics = session.host.built_in();
        assert!(topics.iter().any(|topic| topic.name == "equal_weights" && topic.source.is_some()));
        let is_lacking = |topic: &&Topic| {
            [&topic.about, &topic.example, &topic.section].iter().any(|part| part.is_empty())
                || topic.help().lines().any(|line| line.ends_with("`:"))
        };
        assert_eq!(topics.iter().filter(is_lacking).map(|topic| &topic.name).collect::<Vec<_>>(), [""; 0]);
    }

    #[test]
    fn no_function_hides_another() {
        let session = Session::new(Setup::default()).unwrap();
        let topics = session.host.built_in();
        let mut seen = std::collections::HashMap::new();
        for (topic, form) in topics.iter().flat_map(|topic| topic.forms.iter().map(move |form| (topic, form))) {
            let parameters: Vec<_> = form.parameters.iter().map(|(_, parameter)| parameter).collect();
            let required = parameters.iter().rposition(|parameter| !parameter.optional).map_or(0, |last| last + 1);
            for count in (required..=parameters.len()).filter(|_| !parameters.is_empty()) {
                let types: Vec<TypeId> = parameters[..count].iter().map(|parameter| parameter.dispatch).collect();
                let hidden = seen.insert((&topic.name, topic.is_property(), types), &form.signature);
                assert_eq!(hidden, None, "`{}` takes the same types", form.signature);
            }
        }
        // A function of the library takes any types.
        for topic in topics.iter().filter(|topic| topic.source.is_some()) {
            let count = Code::new(topic.source.as_deref().unwrap()).definition(0).unwrap().1.len();
            let takes_as_many = |(name, is_property, types): &(&String, bool, Vec<TypeId>)| {
                **name == topic.name && !is_property && types.len() == count
            };
            assert!(!seen.keys().any(takes_as_many), "{}", topic.name);
        }
    }

    #[test]
    fn a_panic_is_an_error_and_the_variables_stay() {
        let mut session = Session::new(Setup::default()).unwrap();
        let entry = Script::new("test", "let kept = 7; panic_now()");
        assert!(session.enter(&entry).unwrap_err().to_string().contains("a bug in fancast"));
        assert_eq!(session.enter(&Script::new("test", "kept")).unwrap().unwrap().as_int(), Ok(7));
    }
}
