//! What bindings know about the run: its seed, arguments, folders, output and data.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, Weak};

use rhai::{AST, Dynamic, Engine, EvalAltResult, FnPtr};
use sha2::{Digest, Sha256};

use super::catalogue::{self, Catalogue, Topic};
use super::output::{Notebook, SHOWN, Shown};
use super::sources::Sources;
use super::{Script, built_in};
use crate::backtest::Cache;
use crate::data::Frame;
use crate::error::{bail, ensure};
use crate::{Error, Result, Stream};

thread_local! {
    static OWN_STREAM: std::cell::Cell<Option<Stream>> = const { std::cell::Cell::new(None) };
}

/// What the command line decides.
#[derive(Clone, Debug)]
pub(crate) struct Setup {
    pub(crate) seed: u64,
    /// Where files are saved.
    pub(crate) out: PathBuf,
    /// The `name=value` arguments.
    pub(crate) arguments: BTreeMap<String, String>,
    pub(crate) cache: Option<Arc<Cache>>,
}

impl Setup {
    /// A shard only fills the cache: it prints and saves nothing, since it has only part of the results.
    pub(crate) fn is_shard(&self) -> bool {
        self.cache.as_ref().is_some_and(|cache| cache.shard.is_some())
    }
}

impl Default for Setup {
    fn default() -> Self {
        Self {
            seed: crate::numeric::random::DEFAULT_SEED,
            out: PathBuf::new(),
            arguments: BTreeMap::new(),
            cache: None,
        }
    }
}

/// A handle on the run. A binding gets one by listing it as a parameter, which scripts do not see.
#[derive(Clone)]
pub(crate) struct Host(Arc<Shared>);

/// How a notebook shows a value, if the value is of one type.
type NotebookForm = Arc<dyn Fn(&Dynamic) -> Option<Result<Shown>> + Send + Sync>;

struct Shared {
    setup: Setup,
    notebook: Option<Arc<dyn Notebook>>,
    engine: OnceLock<Weak<Engine>>,
    built_in: OnceLock<Arc<[Topic]>>,
    stock: OnceLock<Arc<[Topic]>>,
    state: Mutex<State>,
}

pub(super) struct State {
    seed: u64,
    stream: Stream,
    pub(super) sources: Sources,
    /// Every function and closure defined so far, and no statements.
    pub(super) functions: Arc<AST>,
    /// The numbers of parameters of each `fn` among them.
    own: HashMap<String, Vec<usize>>,
    /// The script being run, after those that include it.
    pub(super) running: Vec<Script>,
    /// The scripts or entries that ran to their end.
    pub(super) succeeded: Vec<Script>,
    /// The names that `arg` has asked for.
    pub(super) asked: HashSet<String>,
    /// The variables that the user's scripts declare outside any block.
    pub(super) globals: BTreeSet<String>,
    pub(super) notebook_forms: Vec<NotebookForm>,
    data: Vec<(String, Frame)>,
}

impl State {
    /// The columns of the data read so far.
    pub(super) fn column_names(&self) -> Vec<String> {
        self.data.iter().flat_map(|(_, data)| data.names()).map(str::to_owned).collect()
    }

    /// Keeps a script's functions, and returns the script with all that are defined so far.
    pub(super) fn define(&mut self, script: &AST) -> AST {
        for function in script.iter_functions().filter(|function| !function.name.starts_with("anon$")) {
            self.own.entry(function.name.to_owned()).or_default().push(function.params.len());
        }
        let program = self.functions.merge(script);
        self.functions = Arc::new(program.clone_functions_only());
        program
    }

    /// Whether the user has a `fn` of this name with so many parameters.
    pub(super) fn defines(&self, name: &str, parameters: usize) -> bool {
        self.own.get(name).is_some_and(|counts| counts.contains(&parameters))
    }

    fn own_topics(&self) -> Vec<Topic> {
        let signature = |function: rhai::ScriptFnMetadata| format!("{}({})", function.name, function.params.join(", "));
        let mut defined: HashSet<String> = self.functions.iter_functions().map(signature).collect();
        let texts = self.sources.texts();
        let all = texts.iter().rev().filter(|text| text.contains("fn")).flat_map(|text| catalogue::documented(text));
        let latest = all.filter(|topic| defined.remove(&topic.forms[0].signature));
        latest.map(|topic| Topic { section: "Your functions".to_owned(), ..topic }).collect()
    }
}

impl Host {
    pub(super) fn new(setup: Setup, notebook: Option<Arc<dyn Notebook>>) -> Self {
        let (seed, stream) = (setup.seed, Stream::new(setup.seed, "script"));
        let state = State {
            seed,
            stream,
            sources: Sources::default(),
            functions: Arc::new(AST::empty()),
            own: HashMap::new(),
            running: Vec::new(),
            succeeded: Vec::new(),
            asked: HashSet::new(),
            globals: BTreeSet::new(),
            notebook_forms: Vec::new(),
            data: Vec::new(),
        };
        Self(Arc::new(Shared {
            setup,
            notebook,
            engine: OnceLock::new(),
            built_in: OnceLock::new(),
            stock: OnceLock::new(),
            state: Mutex::new(state),
        }))
    }

    pub(super) fn attach(&self, engine: &Arc<Engine>) {
        self.0.engine.get_or_init(|| Arc::downgrade(engine));
    }

    pub(super) fn attach_topics(&self, topics: Vec<Topic>) {
        self.0.built_in.get_or_init(|| topics.into());
    }

    pub(super) fn engine(&self) -> Result<Arc<Engine>> {
        self.0.engine.get().and_then(Weak::upgrade).ok_or_else(|| Error::new("the script has ended"))
    }

    /// The native functions and properties, and the standard library.
    pub(super) fn built_in(&self) -> &[Topic] {
        self.0.built_in.get().map_or(&[], |topics| topics)
    }

    /// Every function that scripts can call now.
    pub(crate) fn catalogue(&self) -> Catalogue {
        let stock = self.engine().map(|engine| self.0.stock.get_or_init(|| catalogue::stock(&engine).into()).clone());
        Catalogue {
            built_in: self.0.built_in.get().cloned().unwrap_or_default(),
            own: self.state().own_topics(),
            stock: stock.unwrap_or_default(),
        }
    }

    /// Fails if the user has a `fn` for this call, so that Rhai goes on to that.
    pub(super) fn give_way(&self, name: &str, arguments: usize) -> std::result::Result<(), Box<EvalAltResult>> {
        if self.state().defines(name, arguments) {
            return Err(EvalAltResult::ErrorFunctionNotFound(name.to_owned(), rhai::Position::NONE).into());
        }
        Ok(())
    }

    /// Hold this only briefly: never while running script code.
    pub(super) fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn setup(&self) -> &Setup {
        &self.0.setup
    }

    /// The seed from which fits' and tests' streams derive.
    pub(crate) fn seed(&self) -> u64 {
        self.state().seed
    }

    pub(super) fn set_seed(&self, seed: u64) {
        let mut state = self.state();
        (state.seed, state.stream) = (seed, Stream::new(seed, "script"));
    }

    /// Draws from the script's one stream, which advances.
    pub(crate) fn with_stream<T>(&self, draw: impl FnOnce(&mut Stream) -> T) -> T {
        let (is_own, mut stream) =
            OWN_STREAM.take().map_or_else(|| (false, self.state().stream.clone()), |own| (true, own));
        let value = draw(&mut stream);
        if is_own {
            OWN_STREAM.set(Some(stream));
        } else {
            self.state().stream = stream;
        }
        value
    }

    /// Runs one of several pieces of work that go on at once, with a stream of its own in place of the script's.
    pub(crate) fn with_own_stream<T>(stream: Stream, work: impl FnOnce() -> T) -> T {
        let outer = OWN_STREAM.replace(Some(stream));
        let value = work();
        OWN_STREAM.set(outer);
        value
    }

    /// A value as `${...}` shows it.
    pub(crate) fn display(&self, value: Dynamic) -> Result<String> {
        self.describe_by("to_string", value)
    }

    /// The text that a native function gives for a value.
    pub(super) fn describe_by(&self, function: &str, value: Dynamic) -> Result<String> {
        let engine = self.engine()?;
        let text = FnPtr::new(function).and_then(|function| function.call::<String>(&engine, &AST::empty(), (value,)));
        text.map_err(|error| match error.unwrap_inner() {
            EvalAltResult::ErrorTerminated(..) => Error::interrupted(),
            EvalAltResult::ErrorRuntime(message, _) => Error::new(message.to_string()),
            other => Error::new(other.to_string()),
        })
    }

    /// Where output goes, unless it is to the process's own streams.
    pub(crate) fn notebook(&self) -> Option<&Arc<dyn Notebook>> {
        self.0.notebook.as_ref()
    }

    /// None outside a notebook, and for a value that is only text.
    pub(super) fn notebook_form(&self, value: &Dynamic) -> Option<Result<Shown>> {
        let forms = self.state().notebook_forms.clone();
        forms.iter().find_map(|form| form(value))
    }

    /// Writes a line of results. If the reader has gone, as `head` does, the program ends quietly.
    pub(crate) fn print(&self, text: &str) {
        if self.0.setup.is_shard() {
            return;
        }
        if let Some(notebook) = self.notebook() {
            if text != SHOWN {
                notebook.print(text);
            }
        } else if let Err(error) = writeln!(std::io::stdout(), "{text}") {
            let gone = error.kind() == std::io::ErrorKind::BrokenPipe;
            if !gone {
                let _ = writeln!(std::io::stderr(), "error: cannot write the results: {error}");
            }
            std::process::exit(i32::from(!gone));
        }
    }

    /// The file that a relative path means: in the working directory, else beside the script, else under `--out`.
    pub(crate) fn input_path(&self, path: &str) -> Result<PathBuf> {
        let beside = self.state().running.last().and_then(|script| script.folder.clone());
        let folders = [Some(PathBuf::new()), beside, Some(self.0.setup.out.clone())];
        let candidates: Vec<PathBuf> = folders.iter().flatten().map(|folder| folder.join(path)).collect();
        if let Some(found) = candidates.iter().find(|candidate| candidate.exists() && !candidate.is_dir()) {
            return Ok(found.clone());
        }
        if candidates.iter().any(|candidate| candidate.is_dir()) {
            bail!("`{path}` is a folder, not a file");
        }
        ensure!(!path.contains(char::is_control), "there is no file {path:?}; {}", crate::windows::BACKSLASHES);
        let listing =
            |candidate: &PathBuf| candidate.parent().and_then(|folder| Path::new(".").join(folder).read_dir().ok());
        let neighbours: Vec<String> = candidates
            .iter()
            .filter_map(listing)
            .flatten()
            .flatten()
            .map(|file| file.file_name().to_string_lossy().into_owned())
            .collect();
        match crate::error::nearest(&Path::new(path).file_name().unwrap_or_default().to_string_lossy(), &neighbours)
            .first()
        {
            Some(near) => {
                bail!("there is no file `{path}`; did you mean `{}`?", Path::new(path).with_file_name(near).display())
            }
            None => bail!("there is no file `{path}` in the working directory, beside the script or under --out"),
        }
    }

    /// A script from a file, or else one that is built in.
    pub(crate) fn script(&self, path: &str) -> Result<Script> {
        let file = match (self.input_path(path), built_in::script(path)) {
            (Ok(file), _) => file,
            (Err(_), Some(script)) => return Ok(script),
            (Err(error), None) if path.contains('.') || path.contains(std::path::is_separator) => return Err(error),
            (Err(_), None) => self
                .input_path(&format!("{path}.rhai"))
                .map_err(|_| Error::unknown("file or built-in script", path, built_in::names()))?,
        };
        let bytes =
            std::fs::read(&file).map_err(|cause| Error::new(format!("cannot read {}: {cause}", file.display())))?;
        let fallback = if std::str::from_utf8(&bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
        Ok(Script {
            folder: file.parent().map(Path::to_owned),
            ..Script::new(file.display().to_string(), &fallback.decode(&bytes).0)
        })
    }

    /// Writes a file under `--out`, whole or not at all, and returns its path.
    pub(crate) fn save(&self, path: &str, bytes: &[u8]) -> Result<String> {
        self.save_with(path, |path| crate::runtime::write_whole(path, bytes))
    }

    /// The same for a value that writes itself.
    pub(crate) fn save_with(&self, path: &str, write: impl FnOnce(&Path) -> Result<()>) -> Result<String> {
        let path = self.0.setup.out.join(path);
        if !self.0.setup.is_shard() {
            write(&path)?;
        }
        Ok(path.display().to_string())
    }

    /// The script being run. At the prompt, it is the entries that succeeded and then the current one.
    pub(crate) fn transcript(&self) -> Vec<Script> {
        let state = self.state();
        state.succeeded.iter().chain(state.running.first()).cloned().collect()
    }

    /// The script files read so far, such as those that `include` ran.
    pub(crate) fn script_files(&self) -> Vec<Script> {
        self.state().sources.scripts().filter(|script| script.folder.is_some()).cloned().collect()
    }

    /// Records data that the script has read, for `data_digests`.
    pub(crate) fn note_data(&self, label: &str, data: &Frame) {
        let mut state = self.state();
        state.data.retain(|known| known.0 != label);
        state.data.push((label.to_owned(), data.clone()));
    }

    /// Each dataset or file read so far, with the SHA-256 of its names, dates and values in every vintage.
    pub(crate) fn data_digests(&self) -> Vec<(String, String)> {
        let digest = |data: &Frame| {
            let mut hash = Sha256::new();
            data.digest(&mut hash);
            crate::numeric::hex(&hash.finalize())
        };
        self.state().data.iter().map(|(label, data)| (label.clone(), digest(data))).collect()
    }
}
