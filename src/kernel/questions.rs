//! Answers that run no code. The protocol counts positions in Unicode code points.

use jupyter_protocol::{
    CodeMirrorMode, CompleteReply, CompleteRequest, InspectReply, InspectRequest, IsCompleteReply, KernelInfoReply,
    LanguageInfo, MediaType, ReplyStatus,
};

use crate::Result;
use crate::repl::{Names, is_unfinished};
use crate::script::code::Code;
use crate::script::screen::Screen;
use crate::script::{Session, help, show};

pub(super) fn kernel_info() -> KernelInfoReply {
    let version = env!("CARGO_PKG_VERSION");
    KernelInfoReply {
        status: ReplyStatus::Ok,
        protocol_version: "5.3".to_owned(),
        implementation: "fancast".to_owned(),
        implementation_version: version.to_owned(),
        language_info: LanguageInfo {
            name: "rhai".to_owned(),
            version: version.to_owned(),
            mimetype: Some("text/x-rhai".to_owned()),
            file_extension: Some(".rhai".to_owned()),
            // Neither highlighter knows Rhai.
            pygments_lexer: Some("rust".to_owned()),
            codemirror_mode: Some(CodeMirrorMode::Simple("rust".to_owned())),
            nbconvert_exporter: None,
        },
        banner: format!("fancast {version}. Type help() for a start."),
        help_links: Vec::new(),
        debugger: false,
        error: None,
    }
}

/// The text on either side of a cursor. One past the end is at the end.
fn around(code: &str, cursor: usize) -> (&str, &str) {
    code.split_at(code.char_indices().nth(cursor).map_or(code.len(), |(byte, _)| byte))
}

pub(super) fn complete(asked: &CompleteRequest, session: &Session) -> CompleteReply {
    let (before, after) = around(&asked.code, asked.cursor_pos);
    let (typed, mut matches) = Names::of(session).complete(before);
    // An editor may have closed the quote already.
    for candidate in &mut matches {
        if candidate.ends_with(['"', '(']) && after.chars().next() == candidate.chars().next_back() {
            candidate.pop();
        }
    }
    let (cursor_start, cursor_end) = (before[..before.len() - typed].chars().count(), before.chars().count());
    CompleteReply { matches, cursor_start, cursor_end, ..CompleteReply::default() }
}

/// The value of the variable at the cursor, or help on the function there or on the call that it is in.
pub(super) fn inspect(asked: &InspectRequest, session: &Session) -> Result<InspectReply> {
    let (code, cursor) = (Code::new(&asked.code), around(&asked.code, asked.cursor_pos).0.len());
    let touched = (0..code.len()).find(|&at| code.is_name(at) && code.0[at].span.contains(&cursor));
    let touched = touched.or_else(|| (0..code.len()).find(|&at| code.is_name(at) && code.0[at].span.end == cursor));
    let variable = touched.filter(|&at| code.before(at) != "." && code.text(at + 1) != "(");
    let text = if let Some(value) = variable.and_then(|at| session.variables().remove(code.text(at))) {
        show::value(value, &session.host)?
    } else {
        let catalogue = session.host.catalogue();
        let mut names = touched.map(|at| code.text(at)).into_iter().chain(code.enclosing_call(code.at_offset(cursor)));
        let is_known = |name: &&str| catalogue.topics().chain(catalogue.stock.iter()).any(|topic| topic.name == **name);
        let Some(name) = names.find(is_known) else { return Ok(InspectReply::default()) };
        help::page(name, &catalogue, Screen::stdout())?
    };
    Ok(InspectReply { found: true, data: MediaType::Plain(text).into(), ..InspectReply::default() })
}

/// As at the prompt, two empty lines end anything, so that a missing bracket is reported.
pub(super) fn is_complete(code: &str) -> IsCompleteReply {
    let empty_lines = code.split('\n').rev().take_while(|line| line.trim().is_empty()).count();
    if empty_lines < 2 && is_unfinished(code.trim_end()) {
        IsCompleteReply::incomplete("    ".to_owned())
    } else {
        IsCompleteReply::complete()
    }
}
