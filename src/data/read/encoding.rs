//! From a file's bytes to its text.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{BIG5, EUC_JP, EUC_KR, Encoding, GBK, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::ReadOptions;
use crate::{Error, Result, runtime};

/// Bytes from which an encoding is guessed.
const SAMPLE: usize = 100_000;

pub(super) fn decode<'a>(bytes: &'a [u8], options: &ReadOptions) -> Result<Cow<'a, str>> {
    let head = &bytes[..bytes.len().min(400)];
    let mostly_zero =
        |first: usize| head.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > head.len();
    let encoding = match &options.encoding {
        Some(name) => Encoding::for_label(name.as_bytes())
            .ok_or_else(|| Error::unknown("encoding", name, ["utf-8", "utf-16", "windows-1250", "windows-1252"]))?,
        None if mostly_zero(1) => UTF_16LE,
        None if mostly_zero(0) => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None if Encoding::for_bom(bytes).is_some_and(|(marked, _)| marked != UTF_8) => UTF_16LE,
        None => return Ok(legacy(bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)).into()),
    };
    // A byte-order mark overrules the choice.
    Ok(encoding.decode(bytes).0)
}

/// Text that is not UTF-8 throughout: in a code page, or UTF-8 with a few Windows-1252 bytes pasted in.
fn legacy(bytes: &[u8]) -> String {
    let western = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let valid: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    if valid > 2 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count() {
        return bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), western(chunk.invalid())]).collect();
    }
    let Some(encoding) = guess(bytes) else { return western(bytes).into_owned() };
    runtime::warn(format!(
        "its code page is guessed to be {}; if names are garbled, give the option `encoding`",
        encoding.name()
    ));
    encoding.decode_without_bom_handling(bytes).0.into_owned()
}

/// None for a Latin alphabet, whose few accents tell too little to overrule Windows-1252.
fn guess(bytes: &[u8]) -> Option<&'static Encoding> {
    let first = bytes.iter().position(|byte| !byte.is_ascii())?.saturating_sub(4);
    let end = bytes.iter().skip(first + SAMPLE).position(|&byte| byte == b'\n' || byte == b'\r');
    let sample = &bytes[first..end.map_or(bytes.len(), |end| first + SAMPLE + end)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, true);
    let likeliest = detector.guess(None, Utf8Detection::Deny);
    // A short file is easily taken for a neighbour's, but only its own encoding puts the word for year after a number.
    let has_years = |encoding: &&'static Encoding| {
        let text = encoding.decode_without_bom_handling_and_without_replacement(sample).unwrap_or_default();
        text.match_indices(['年', '년']).any(|(at, _)| text[..at].ends_with(|c: char| c.is_numeric()))
    };
    let dated = [likeliest, GBK, SHIFT_JIS, EUC_JP, BIG5, EUC_KR].into_iter().find(has_years);
    let has_words = sample.windows(4).any(|run| run.iter().all(|byte| !byte.is_ascii()));
    dated.or((has_words || !likeliest.is_single_byte()).then_some(likeliest))
}
