//! `help`, made from what functions are registered with.

pub(crate) mod catalogue;
mod pages;
mod reference;

use rhai::{Dynamic, FnPtr};

pub(crate) use self::pages::datasets;
pub(crate) use self::reference::reference;
use super::Host;
use super::api::Api;
use super::screen::Screen;
use crate::Result;

pub(super) fn register(api: &mut Api) {
    api.function("help(topic)")
        .about(
            "Help on a function by name, on a group such as \"models\", or on what can be done with a value. \
             \"functions\", \"language\" and \"datasets\" give overviews, and no topic gives a start.",
        )
        .example(r#"help("rolling")"#)
        .body(|host: Host, topic: Option<Dynamic>| -> Result<()> {
            let name = topic.map(|topic| name_of(&topic, &host)).transpose()?;
            host.print(&pages::page(name.as_deref().unwrap_or_default(), &host, Screen::stdout())?);
            Ok(())
        });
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

/// The name that help gives a value's type.
pub(crate) fn type_of(value: &Dynamic, host: &Host) -> Result<String> {
    Ok(catalogue::type_name(host.engine()?.map_type_name(value.type_name())).to_owned())
}
