//! The options of a function, as help and completion know them.

/// What `options!` declares.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OptionList {
    /// The one function whose help lists these options, or empty if every function that takes them does.
    pub(crate) home: &'static str,
    /// Names with their help, which is empty where an option shares the line of the one before it.
    pub(crate) own: &'static [(&'static str, &'static str)],
    pub(crate) included: &'static [OptionList],
}

impl OptionList {
    pub(crate) fn names(&self) -> Vec<&'static str> {
        self.own.iter().map(|&(name, _)| name).chain(self.included.iter().flat_map(Self::names)).collect()
    }

    /// The lines for one function's help, like "- `from`, `to`: ...".
    pub(super) fn lines(&self, function: &str) -> Vec<String> {
        if !self.home.is_empty() && self.home != function {
            return vec![format!("- the options of `{}`", self.home)];
        }
        let line = |options: &[(&str, &str)]| {
            let names: Vec<String> = options.iter().map(|(name, _)| format!("`{name}`")).collect();
            format!("- {}:{}", names.join(", "), options[0].1)
        };
        let own = self.own.chunk_by(|_, (_, help)| help.is_empty()).map(line);
        own.chain(self.included.iter().flat_map(|list| list.lines(function))).collect()
    }
}
