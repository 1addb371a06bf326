//! Arguments, seeds and warnings.

use rhai::{Dynamic, FnPtr};

use crate::script::api::Api;
use crate::script::convert::{describe, type_of};
use crate::script::screen::Screen;
use crate::script::{Host, help, transcript};
use crate::{Error, Result, runtime};

pub(super) fn register(api: &mut Api) {
    api.section("Running scripts");
    api.function("arg(name, default)")
        .about(
            "The command line's `name=value` argument, converted to the default's type, or else the default. For an \
             array, separate the values with commas.",
        )
        .example(r#"arg("lags", 4)"#)
        .body(|host: Host, name: String, default: Dynamic| {
            host.state().asked.insert(name.clone());
            host.setup().arguments.get(&name).map_or(Ok(default.clone()), |text| {
                parse(text, &default, &host).map_err(|error| error.context(format!("the argument `{name}={text}`")))
            })
        });
    api.function("include(path)")
        .about("Runs another script, keeping its functions and variables. The path may also name a built-in script.")
        .example(r#"include("demo")"#)
        .without_body();
    api.function("set_seed(seed)")
        .about(
            "Restarts the stream that `sample` draws from, and sets the seed of later fits and tests, as `--seed` \
             does.",
        )
        .example("set_seed(7); normal(0, 1).sample(3)")
        .body(|host: Host, seed: usize| host.set_seed(seed as u64));
    api.function("save_session(path)")
        .about("Saves the entries that have succeeded at the prompt as a script, which prints what they showed.")
        .example(r#"save_session("session.rhai")"#)
        .body(|host: Host, path: String| host.save(&path, transcript::script(&host).as_bytes()));
    api.function("help(topic)")
        .about(
            "Help on a function by name, on a group such as \"models\", or on what can be done with a value. Other \
             words are looked for in all the help. \"functions\", \"language\" and \"datasets\" give overviews, and \
             no topic gives a start.",
        )
        .example(r#"help("rolling")"#)
        .body(|host: Host, topic: Option<Dynamic>| -> Result<()> {
            let name = topic.map(|topic| name_of(&topic, &host)).transpose()?;
            host.print(&help::page(name.as_deref().unwrap_or_default(), &host.catalogue(), Screen::stdout())?);
            Ok(())
        });
    api.function("warn(text)")
        .about("Shows a warning on the error stream, and goes on.")
        .example(r#"warn("the sample is short")"#)
        .body(|text: String| runtime::warn(text));
}

fn name_of(topic: &Dynamic, host: &Host) -> Result<String> {
    if topic.is_string() || topic.is_char() {
        return Ok(topic.to_string());
    }
    match topic.read_lock::<FnPtr>() {
        Some(function) if function.is_anonymous() => Ok("call".to_owned()),
        Some(function) => Ok(function.fn_name().to_owned()),
        None => type_of(topic, host),
    }
}

fn parse(text: &str, default: &Dynamic, host: &Host) -> Result<Dynamic> {
    let number = text.trim().replace('_', "").parse::<f64>().ok().filter(|number| number.is_finite());
    let whole = text
        .trim()
        .parse::<i64>()
        .ok()
        .or(number.filter(|number| number.fract() == 0.0 && number.abs() < 9e15).map(|number| number as i64));
    let (parsed, wanted) = match default.type_name() {
        "i64" => (whole.map(Dynamic::from), "a whole number"),
        "f64" => (number.map(Dynamic::from), "a number"),
        "bool" => (text.trim().to_lowercase().parse::<bool>().ok().map(Dynamic::from), "true or false"),
        "array" => {
            let first = default.as_array_ref().ok().and_then(|items| items.first().cloned()).unwrap_or_default();
            let items = text
                .trim_start_matches('[')
                .trim_end_matches(']')
                .split(',')
                .map(str::trim)
                .filter(|item| !item.is_empty());
            return items.map(|item| parse(item, &first, host)).collect::<Result<rhai::Array>>().map(Dynamic::from);
        }
        "string" | "()" => return Ok(text.into()),
        _ => return Err(Error::new(format!("{} cannot be given on the command line", describe(default, host)))),
    };
    parsed.ok_or_else(|| Error::new(format!("`{text}` is not {wanted}")))
}
