//! Registers a Rust closure as a script function, together with its help.
//!
//! The closure's parameter types say how arguments are converted (see `convert`). Its signature gives them the names
//! that messages use. Help, completion and the function reference are all made from what is registered here.

use std::any::TypeId;
use std::collections::HashSet;
use std::sync::Arc;

use rhai::{Dynamic, Engine, EvalAltResult, FuncRegistration, Module, Position, RhaiFunc};

use super::Host;
use super::catalogue::{Form, Parameter, Topic};
use super::convert::{Argument, Returned, named};
use super::library::{Library, SUFFIX};
use super::output::{SHOWN, Shown};
use crate::{Error, Result};

/// The arguments of one call, handed out in order.
pub(crate) struct Call<'a, 'b> {
    values: &'a mut [&'b mut Dynamic],
    next: usize,
    signature: &'static str,
    host: &'a Host,
}

impl Call<'_, '_> {
    fn take<T: Argument>(&mut self) -> Result<T> {
        let position = self.next;
        self.next += usize::from(T::VISIBLE);
        // The first argument must survive: after `f.x.dates().len()` Rhai writes it back to where it came from.
        let take = |value: &mut &mut Dynamic| if position == 0 { value.clone() } else { value.take() };
        let value = self.values.get_mut(position).filter(|_| T::VISIBLE).map(take).unwrap_or_default();
        // A message about an option names the option, which says more than the place of its map.
        if T::OPTIONS.is_some() && (value.is_map() || value.is_unit()) {
            return T::convert(value, self.host);
        }
        named(Place(self.signature, position), value, self.host)
    }
}

/// A parameter as a message names it, worked out only if there is a message.
struct Place(&'static str, usize);

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let names = self.0.split_once('(').map_or("", |(_, names)| names.trim_end_matches(')'));
        match names.split(',').nth(self.1).map(str::trim).filter(|name| !name.is_empty()) {
            Some(name) => write!(f, "in `{}`, `{name}`", self.0),
            None => write!(f, "in `{}`, the value", self.0),
        }
    }
}

/// A closure whose parameters are all `Argument`s. `Types` tells the implementations apart.
pub(crate) trait Binding<Types>: Send + Sync + 'static {
    const RETURNS: &'static str;

    fn parameters() -> Vec<Parameter>;
    fn call(&self, call: &mut Call) -> Result<Dynamic>;
}

/// None for a parameter that scripts do not see.
fn parameter<T: Argument>() -> Option<Parameter> {
    T::VISIBLE.then(|| Parameter { kind: T::KIND, optional: T::OPTIONAL, dispatch: T::dispatch(), options: T::OPTIONS })
}

macro_rules! binding {
    ($($type:ident)*) => {
        impl<F, R: Returned, $($type: Argument),*> Binding<($($type,)*)> for F
        where
            F: Fn($($type),*) -> R + Send + Sync + 'static,
        {
            const RETURNS: &'static str = R::TYPE;

            fn parameters() -> Vec<Parameter> {
                let all: &[Option<Parameter>] = &[$(parameter::<$type>()),*];
                all.iter().flatten().copied().collect()
            }

            fn call(&self, _call: &mut Call) -> Result<Dynamic> {
                self($(_call.take::<$type>()?),*).into_value()
            }
        }
    };
}

binding!();
binding!(A);
binding!(A B);
binding!(A B C);
binding!(A B C D);
binding!(A B C D E);
binding!(A B C D E G);
binding!(A B C D E G H);

type Body = Arc<dyn Fn(&mut Call) -> Result<Dynamic> + Send + Sync>;

/// What binding files register into.
pub(crate) struct Api<'a> {
    /// For the little that only Rhai's own registration can do, such as assignment to an index.
    pub(crate) engine: &'a mut Engine,
    pub(crate) host: Host,
    module: Module,
    topics: Vec<Topic>,
    section: &'static str,
    library: &'a Library,
    /// The names that keep their method calls even if the user has a `fn` of that name.
    fixed: &'a HashSet<String>,
}

impl<'a> Api<'a> {
    pub(super) fn new(engine: &'a mut Engine, host: &Host, library: &'a Library, fixed: &'a HashSet<String>) -> Self {
        Self { engine, host: host.clone(), module: Module::new(), topics: Vec::new(), section: "", library, fixed }
    }

    pub(super) fn finish(mut self) -> Vec<Topic> {
        let mut aliases = Module::new();
        self.library.alias_stock_functions(self.engine, &mut aliases);
        aliases.build_index();
        self.module.build_index();
        self.engine.register_global_module(aliases.into());
        self.engine.register_global_module(self.module.into());
        self.topics
    }

    /// The heading under which the following functions are listed.
    pub(crate) fn section(&mut self, title: &'static str) {
        self.section = title;
    }

    /// Names a `script_type!` and says how it prints.
    pub(crate) fn value_type<T: Argument + Clone + Send + Sync>(
        &mut self,
        show: impl Fn(&T) -> Result<String> + Copy + Send + Sync + 'static,
    ) {
        self.named_type(T::KIND, show);
    }

    /// Says how a notebook shows a type that has been named, also when it is given to `print`.
    pub(crate) fn in_notebook<T: Clone + Send + Sync + 'static>(
        &mut self,
        show: impl Fn(&T) -> Result<Shown> + Send + Sync + 'static,
    ) {
        let Some(notebook) = self.host.notebook().cloned() else { return };
        let form = move |value: &Dynamic| value.read_lock::<T>().map(|value| show(&value));
        self.host.state().notebook_forms.push(Arc::new(form));
        self.operator("print", &[TypeId::of::<T>()], move |host: Host, value: Dynamic| -> Result<String> {
            host.notebook_form(&value).map_or(Ok(()), |shown| notebook.show(&shown?))?;
            Ok(SHOWN.to_owned())
        });
    }

    pub(super) fn named_type<T: Clone + Send + Sync + 'static>(
        &mut self,
        name: &str,
        show: impl Fn(&T) -> Result<String> + Copy + Send + Sync + 'static,
    ) {
        self.engine.register_type_with_name::<T>(name);
        let body: Body = Arc::new(move |call| {
            call.values[0].read_lock::<T>().map_or_else(|| Ok(String::new()), |value| show(&value)).into_value()
        });
        for name in ["to_string", "print", "debug"] {
            self.register(name, name, &[TypeId::of::<T>()], body.clone());
        }
        // Inside an array or a map, a value takes one line.
        self.operator("to_debug", &[TypeId::of::<T>()], move |value: Dynamic| {
            let text = value.read_lock::<T>().map_or_else(|| Ok(String::new()), |value| show(&value))?;
            Ok(text.lines().next().unwrap_or_default().to_owned())
        });
    }

    /// Starts to declare a function, which is also callable as a method of its first argument.
    pub(crate) fn function(&mut self, signature: &'static str) -> Declaration<'_, 'a> {
        let name = signature.split('(').next().and_then(|head| head.rsplit('.').next()).unwrap_or(signature);
        let topic = Topic { name: name.to_owned(), section: self.section.to_owned(), ..Topic::default() };
        Declaration { api: self, name, signature, topic }
    }

    /// Starts to declare a property, whose signature is like `past.rows`.
    pub(crate) fn property(&mut self, signature: &'static str) -> Declaration<'_, 'a> {
        self.function(signature)
    }

    /// Another form of the last function or property of that name, under the same help.
    pub(crate) fn overload<Types, F: Binding<Types>>(&mut self, signature: &'static str, body: F) {
        self.function(signature).body(body);
    }

    /// `value[key]`. A property that is not registered is also looked up this way.
    pub(crate) fn index<Types, F: Binding<Types>>(&mut self, signature: &'static str, body: F) {
        let types: Vec<TypeId> = F::parameters().iter().map(|parameter| parameter.dispatch).collect();
        self.register("index$get$", signature, &types, Arc::new(move |call| body.call(call)));
    }

    /// An operator or other function that has no help of its own, for exactly these types.
    pub(super) fn operator<Types, F: Binding<Types>>(&mut self, name: &'static str, types: &[TypeId], body: F) {
        self.register(name, name, types, Arc::new(move |call| body.call(call)));
    }

    /// A form without help of its own joins the last topic of its name.
    fn describe(&mut self, topic: Topic, form: Form) {
        match self.topics.iter_mut().rfind(|known| topic.about.is_empty() && known.name == topic.name) {
            Some(known) => known.forms.push(form),
            None => self.topics.push(Topic { forms: vec![form], ..topic }),
        }
    }

    fn register(&mut self, name: &str, signature: &'static str, types: &[TypeId], body: Body) {
        let is_function = signature.contains('(') && !name.contains('$');
        let gives_way = (is_function && !self.fixed.contains(name)).then(|| name.to_owned());
        let alias = self.library.called.contains(name).then(|| (format!("{name}{SUFFIX}"), None));
        for (name, gives_way) in alias.into_iter().chain([(name.to_owned(), gives_way)]) {
            let (host, body) = (self.host.clone(), body.clone());
            let func = Arc::new(move |_: Option<rhai::NativeCallContext>, values: &mut [&mut Dynamic]| {
                gives_way.as_ref().map_or(Ok(()), |name| host.give_way(name, values.len()))?;
                without_panic(|| body(&mut Call { values, next: 0, signature, host: &host })).map_err(raise)
            });
            FuncRegistration::new(name).in_global_namespace().set_into_module_raw(
                &mut self.module,
                types,
                RhaiFunc::Pure { func, has_context: false, is_pure: true, is_volatile: true },
            );
        }
    }
}

/// A function or property whose help is being written.
#[must_use = "a declaration ends with `body` or `without_body`"]
pub(crate) struct Declaration<'a, 'engine> {
    api: &'a mut Api<'engine>,
    pub(super) name: &'static str,
    pub(super) signature: &'static str,
    topic: Topic,
}

impl<'a, 'engine> Declaration<'a, 'engine> {
    /// The definition. Its first sentence stands for it in lists. The lines on options are added to it.
    pub(crate) fn about(mut self, text: &'static str) -> Self {
        self.topic.about = text.to_owned();
        self
    }

    /// Code that is run as a test, after `help_prelude.rhai`.
    pub(crate) fn example(mut self, code: &'static str) -> Self {
        self.topic.example = code.to_owned();
        self
    }

    /// Registers the closure that does the work.
    pub(crate) fn body<Types, F: Binding<Types>>(self, body: F) -> &'a mut Api<'engine> {
        let Self { api, name, signature, topic } = self;
        let (parameters, body): (_, Body) = (F::parameters(), Arc::new(move |call| body.call(call)));
        let registered = if signature.contains('(') { name.to_owned() } else { format!("get${name}") };
        let types: Vec<TypeId> = parameters.iter().map(|parameter| parameter.dispatch).collect();
        let required = parameters.iter().rposition(|parameter| !parameter.optional).map_or(0, |position| position + 1);
        for count in required..=types.len() {
            api.register(&registered, signature, &types[..count], body.clone());
        }
        api.describe(topic, Form { returns: F::RETURNS, ..Form::new(signature, &parameters) });
        api
    }

    /// Keeps only the help, for something that is registered by other means.
    pub(crate) fn without_body(self) {
        self.api.describe(self.topic, Form::new(self.signature, &[]));
    }
}

/// A bug in native code ends the call, not the session.
pub(crate) fn without_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    std::panic::catch_unwind(std::panic::AssertUnwindSafe(work))
        .unwrap_or_else(|_| Err(Error::new("this is a bug in fancast; please report it with the message above")))
}

/// An error as Rhai carries it. A script's `catch` sees its message, and cannot catch an interruption.
pub(crate) fn raise(error: Error) -> Box<EvalAltResult> {
    if error.is_interrupted() {
        return EvalAltResult::ErrorTerminated(Dynamic::UNIT, Position::NONE).into();
    }
    let position =
        |&(line, column): &(usize, usize)| Position::new(line.clamp(1, 65_535) as u16, column.min(65_535) as u16);
    let mut positions = error.trace.iter().map(position).chain([Position::NONE]);
    let mut text = Dynamic::from(error.to_string());
    text.set_tag(error.tag());
    let innermost = EvalAltResult::ErrorRuntime(text, positions.next().unwrap_or(Position::NONE));
    positions.fold(innermost.into(), |inner, position| {
        EvalAltResult::ErrorInFunctionCall(String::new(), String::new(), inner, position).into()
    })
}
