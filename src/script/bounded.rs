//! Refuses text, arrays and maps that grow past a limit, before they can use up the memory.
//!
//! Rhai's own limits measure a whole array after every `push`, which takes quadratic time. Here only what is being
//! added is measured, at about the cost of making it. A step that is refused leaves its variable as it was.

use rhai::{Array, Dynamic, Engine, EvalAltResult, FuncRegistration, ImmutableString, Map};

use super::api::raise;
use super::prepare::BOUNDED;
use crate::error::ensure;
use crate::{Result, limits};

/// Unit tests reach a smaller one.
const LIMIT: usize = if cfg!(test) { 2_000_000 } else { limits::SCRIPT_VALUE_BYTES };
const SLOT: usize = size_of::<Dynamic>();
/// A map keeps its entries in nodes that have room for eleven.
const MAP_NODE: usize = 11 * size_of::<(rhai::Identifier, Dynamic)>();

/// About how many bytes a value takes. Series and the like are shared between copies, and count as one entry.
fn bytes(value: &Dynamic) -> usize {
    let within = if let Ok(text) = value.as_immutable_string_ref() {
        text.len()
    } else if let Ok(entries) = value.as_array_ref() {
        size_of::<Array>() + all_bytes(&entries)
    } else if let Ok(map) = value.as_map_ref() {
        map.len().div_ceil(11) * MAP_NODE + map.iter().map(|(key, entry)| key.len() + bytes(entry)).sum::<usize>()
    } else {
        0
    };
    SLOT + within
}

fn all_bytes(entries: &[Dynamic]) -> usize {
    entries.iter().map(bytes).sum()
}

fn check(bytes: usize) -> Result<()> {
    ensure!(
        bytes <= LIMIT,
        "a text, array or map can take at most {} MB, and this one would take more; does it grow without end?",
        LIMIT / 1_000_000
    );
    Ok(())
}

/// Whether an array has room for more entries. It is measured only if it would be too large were its own entries
/// like the new ones, or each time that its length passes a power of two.
pub(super) fn check_room(entries: &[Dynamic], more: &[Dynamic]) -> Result<()> {
    let (added, length) = (all_bytes(more), entries.len() + more.len());
    let is_suspect = (added / more.len().max(1)).saturating_mul(length) > LIMIT;
    let has_doubled = length.leading_zeros() < entries.len().leading_zeros();
    if is_suspect || has_doubled { check(all_bytes(entries) + added) } else { Ok(()) }
}

type Outcome<T = ()> = std::result::Result<T, Box<EvalAltResult>>;

pub(super) fn register(engine: &mut Engine) {
    engine.register_fn(BOUNDED, |value: Dynamic| check(bytes(&value)).map(|()| value).map_err(raise));
    arrays(engine);
    texts(engine);
}

/// A method that changes its value, and so is refused on a constant.
fn changing(name: &str) -> FuncRegistration {
    FuncRegistration::new(name).with_purity(false)
}

fn arrays(engine: &mut Engine) {
    let insert = |entries: &mut Array, position: i64, entry: Dynamic| -> Outcome {
        check_room(entries, std::slice::from_ref(&entry)).map_err(raise)?;
        let length = entries.len() as i64;
        let position = if position < 0 { position.saturating_add(length) } else { position };
        entries.insert(position.clamp(0, length) as usize, entry);
        Ok(())
    };
    changing("insert").register_into_engine(engine, insert);
    for name in ["push", "+="] {
        changing(name)
            .register_into_engine(engine, move |entries: &mut Array, entry: Dynamic| insert(entries, i64::MAX, entry));
    }
    changing("append").register_into_engine(engine, |entries: &mut Array, more: Array| {
        check_room(entries, &more).map(|()| entries.extend(more)).map_err(raise)
    });
    changing("pad").register_into_engine(engine, |entries: &mut Array, length: i64, entry: Dynamic| -> Outcome {
        let length = usize::try_from(length).unwrap_or(0).max(entries.len());
        check(bytes(&entry).saturating_mul(length - entries.len())).map_err(raise)?;
        entries.resize(length, entry);
        Ok(())
    });
    changing("set").register_into_engine(engine, |map: &mut Map, key: &str, entry: Dynamic| {
        check(bytes(&entry)).map(|()| _ = map.insert(key.into(), entry)).map_err(raise)
    });
}

fn texts(engine: &mut Engine) {
    let append = |text: &mut ImmutableString, more: ImmutableString| {
        check(text.len() + more.len()).map(|()| *text += more).map_err(raise)
    };
    for name in ["+=", "append"] {
        changing(name).register_into_engine(engine, append);
    }
    engine.register_fn("+", move |mut text: ImmutableString, more: ImmutableString| {
        append(&mut text, more).map(|()| text)
    });
    let replace = |text: &mut ImmutableString, old: &str, new: &str| -> Outcome {
        let added = text.matches(old).count().saturating_mul(new.len().saturating_sub(old.len()));
        check(text.len().saturating_add(added)).map_err(raise)?;
        if !text.is_empty() {
            *text = text.replace(old, new).into();
        }
        Ok(())
    };
    changing("replace").register_into_engine(engine, replace);
    changing("replace").register_into_engine(engine, move |text: &mut ImmutableString, old: char, new: &str| {
        replace(text, &old.to_string(), new)
    });
    let pad = |text: &mut ImmutableString, length: i64, filling: &str| -> Outcome {
        let missing = usize::try_from(length).unwrap_or(0).saturating_sub(text.chars().count());
        check(missing).map_err(raise)?;
        text.make_mut().extend(filling.chars().cycle().take(missing));
        Ok(())
    };
    changing("pad").register_into_engine(engine, pad);
    changing("pad").register_into_engine(engine, move |text: &mut ImmutableString, length: i64, filling: char| {
        pad(text, length, &filling.to_string())
    });
}

#[cfg(test)]
mod tests {
    use crate::script::{Script, Session, Setup};

    #[test]
    fn whatever_doubles_is_refused_and_the_variables_stay() {
        let mut session = Session::new(Setup::default()).unwrap();
        let mut enter = |code: &str| session.enter(&Script::new("test", code));
        enter("let kept = 7; fn twice(x) { twice([x, x]) }").unwrap();
        let texts = [
            "x += x",
            "x = x + x",
            "x = `${x}-${x}`",
            "x.append(x)",
            "x.replace('a', x)",
            "x.replace(\"a\", \"aa\")",
            "x.pad(2 * x.len(), 'a')",
        ];
        let arrays = [
            "x += x",
            "x = x + x",
            "x = [x, x]",
            "x.append(x)",
            "x.push(x)",
            "x.insert(0, x)",
            "x.pad(2 * x.len(), 0)",
            "x[0] = x; x[1] = x",
            "x.push(0)",
            "twice(x)",
        ];
        let maps =
            ["x = #{ a: x, b: x }", "x[`${x.len()}`] = x", "x.a += x.a", "x.a = x; x.b = x", "x.set(`${x.len()}`, x)"];
        for (start, steps) in [("\"aa\"", &texts[..]), ("[(), ()]", &arrays), ("#{ a: \"a\" }", &maps)] {
            for step in steps {
                let error = enter(&format!("let x = {start}; for i in 0..300000 {{ {step}; }}")).unwrap_err();
                assert!(error.to_string().contains("at most 2 MB"), "{step}: {error}");
                assert_eq!(enter("x.len() > 0 && kept == 7").unwrap().unwrap().as_bool(), Ok(true));
            }
        }
    }

    #[test]
    fn the_guarded_methods_mean_what_they_do_in_rhai() {
        let code = r#"
            let a = [1]; a.push(2); a.insert(0, 3); a.insert(-1, 4); a.insert(-9, 5); a.insert(9, 6); a.append([7]);
            a += "b"; a.pad(10, 0); a.pad(-1, 1);
            let s = "øa"; s += "b"; s.append("c"); s.replace('a', "xy"); s.replace("y", "");
            s.pad(6, '.'); s.pad(9, "ab");
            let m = #{ a: 1 }; m.set("a", 2); m.set("b", [a]);
            `${a} ${s + s} ${m}`"#;
        let mut session = Session::new(Setup::default()).unwrap();
        let got = session.run(&Script::new("test", code)).unwrap().to_string();
        assert_eq!(got, rhai::Engine::new().eval::<String>(code).unwrap());
        assert!(session.run(&Script::new("test", "const A = [1]; A.push(2)")).is_err());
    }
}
