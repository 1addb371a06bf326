//! The standard library, kept apart from the user's own functions.
//!
//! Rhai looks a name up among the user's functions first, wherever the call is. So every name that the library defines
//! or calls is given a suffix before it is parsed, built-in functions also answer to their names with that suffix, and
//! scripts reach the library's public functions through native ones.

use std::any::TypeId;
use std::collections::HashSet;
use std::sync::Arc;

use rhai::{AST, Dynamic, Engine, FnAccess, FuncRegistration, Module, NativeCallContext, RhaiFunc};

use super::code::Code;
use super::prepare::Insertions;
use super::{Host, Script, built_in};

/// What the library's calls end in.
pub(super) const SUFFIX: &str = "__built_in";

/// Calls that Rhai treats as syntax, and that no `fn` can take over.
const SYNTAX: [&str; 9] = ["print", "debug", "type_of", "call", "curry", "Fn", "is_def_fn", "is_def_var", "is_shared"];

/// The library's scripts and the names in them.
pub(super) struct Library {
    pub(super) scripts: Vec<Script>,
    defined: HashSet<String>,
    /// Whatever else it calls.
    pub(super) called: HashSet<String>,
}

impl Library {
    pub(super) fn new() -> Self {
        let scripts: Vec<Script> = built_in::library().collect();
        let (mut defined, mut called) = (HashSet::new(), HashSet::new());
        for code in scripts.iter().map(|script| Code::new(&script.text)) {
            let calls = |&at: &usize| code.is_name(at) && code.text(at + 1) == "(" && !SYNTAX.contains(&code.text(at));
            for at in (0..code.len()).filter(calls) {
                if code.before(at) == "fn" { &mut defined } else { &mut called }.insert(code.text(at).to_owned());
            }
        }
        called.retain(|name| !defined.contains(name));
        Self { scripts, defined, called }
    }

    /// Where the suffix goes in one of its scripts: after each call, and each of its functions named as a value.
    pub(super) fn suffixes(&self, script: &Script) -> Insertions {
        let code = Code::new(&script.text);
        let needs_suffix = |&at: &usize| match code.text(at + 1) {
            "(" => self.defined.contains(code.text(at)) || self.called.contains(code.text(at)),
            ":" => false,
            _ => self.defined.contains(code.text(at)) && !matches!(code.before(at), "." | "?."),
        };
        (0..code.len()).filter(needs_suffix).map(|at| (code.0[at].span.end, SUFFIX.to_owned())).collect()
    }

    /// Lets the functions that Rhai already has answer to their names with the suffix.
    pub(super) fn alias_stock_functions(&self, engine: &Engine, module: &mut Module) {
        let wanted = |function: rhai::FuncInfo| {
            let function = function.metadata;
            self.called.contains(&*function.name).then(|| (function.name.to_string(), function.param_types.to_vec()))
        };
        for (name, types) in engine.collect_fn_metadata(None, wanted, true) {
            let alias = format!("{name}{SUFFIX}");
            let forward = move |context: NativeCallContext, values: &mut [&mut Dynamic]| {
                context.call_native_fn_raw(&name, !values.is_empty(), values)
            };
            // As a method it gets its first argument itself, not a copy.
            let func = Arc::new(move |context: Option<NativeCallContext>, values: &mut [&mut Dynamic]| {
                context.map_or(Ok(Dynamic::UNIT), |context| forward(context, values))
            });
            let function = RhaiFunc::Method { func, has_context: true, is_pure: true, is_volatile: true };
            FuncRegistration::new(alias).in_global_namespace().set_into_module_raw(module, types, function);
        }
    }
}

/// Registers the compiled library, and returns the names by which its functions can be values.
pub(super) fn register(library: &AST, engine: &mut Engine, host: &Host) -> Vec<String> {
    let (mut module, mut names) = (Module::new(), Vec::new());
    for function in library.iter_fn_def() {
        module.set_script_fn(function.clone());
        let Some(name) = function.name.strip_suffix(SUFFIX) else { continue };
        names.push(function.name.to_string());
        if function.access == FnAccess::Private {
            continue;
        }
        names.push(name.to_owned());
        let (host, public, inner) = (host.clone(), name.to_owned(), function.name.clone());
        let func = Arc::new(move |context: Option<NativeCallContext>, values: &mut [&mut Dynamic]| {
            host.give_way(&public, values.len())?;
            context.map_or(Ok(Dynamic::UNIT), |context| context.call_fn_raw(&inner, false, false, values))
        });
        FuncRegistration::new(name).in_global_namespace().set_into_module_raw(
            &mut module,
            vec![TypeId::of::<Dynamic>(); function.params.len()],
            RhaiFunc::Pure { func, has_context: true, is_pure: true, is_volatile: true },
        );
    }
    module.build_index();
    engine.register_global_module(module.into());
    names
}
