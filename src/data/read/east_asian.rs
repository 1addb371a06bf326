//! Chinese, Japanese and Korean dates, respelled as the rules for other dates expect.

use std::borrow::Cow;

/// Each era's names, and the year before its first.
const ERAS: [(&str, u32); 9] = [
    ("令和", 2018),
    ("平成", 1988),
    ("昭和", 1925),
    ("大正", 1911),
    ("民國", 1911),
    ("民国", 1911),
    ("R", 2018),
    ("H", 1988),
    ("S", 1925),
];
const NUMERALS: &str = "一二三四五六七八九";

/// Numbers up to 99 that are written as `十二`, and full-width signs, in ASCII.
fn plain(text: &str) -> String {
    let digit = |c: char| NUMERALS.chars().position(|numeral| numeral == c).map(|at| char::from(b'1' + at as u8));
    let symbols: Vec<char> = text.chars().collect();
    let has_digit = |at: Option<usize>| at.and_then(|at| digit(*symbols.get(at)?)).is_some();
    let mut plain = String::new();
    for (at, &symbol) in symbols.iter().enumerate() {
        match symbol {
            '十' => {
                plain.extend((!has_digit(at.checked_sub(1))).then_some('1'));
                plain.extend((!has_digit(Some(at + 1))).then_some('0'));
            }
            '~' | '～' | '〜' | '至' => plain.push('-'),
            '！'..='｝' => plain.extend(char::from_u32(u32::from(symbol) - 0xfee0)),
            '〇' => plain.push('0'),
            '元' => plain.push('1'),
            '第' | '份' => {}
            _ => plain.push(digit(symbol).unwrap_or(symbol)),
        }
    }
    plain
}

/// Taiwan also leaves out the name of its era, whose years have had three digits since 2011.
pub(super) fn year(text: &str) -> Option<u32> {
    match ERAS.iter().find_map(|&(era, before)| Some((text.strip_prefix(era)?, before))) {
        Some((count, before)) => Some(before + u32::from(count.trim().parse::<u8>().ok()?)),
        None => match text.parse().ok()? {
            count @ 100..200 => Some(1911 + count),
            year => Some(year).filter(|year| *year >= 1000),
        },
    }
}

/// What follows the year, as `M3`, `Q1`, `H2` or `M03D14`.
fn part(text: &str) -> Option<String> {
    let number = |text: &str| text.trim().parse::<u8>().ok();
    let before = |endings: &[&str]| endings.iter().find_map(|ending| text.strip_suffix(ending));
    if let Some(quarter) = before(&["季度", "季", "4半期", "분기"]) {
        return Some(format!("Q{}", number(quarter.trim_end_matches("/4"))?));
    }
    if let Some(week) = before(&["周", "週", "주"]) {
        return Some(format!("W{}", number(week)?));
    }
    if let Some(half) = before(&["半年", "半期", "期", "반기"]).filter(|half| ["上", "下", "상", "하"].contains(half))
    {
        return Some(if ["上", "상"].contains(&half) { "H1" } else { "H2" }.to_owned());
    }
    if let Some((month, day)) = before(&["日", "일"]).and_then(|rest| rest.split_once(['月', '월'])) {
        return Some(format!("M{:02}D{:02}", number(month)?, number(day)?));
    }
    let Some(months) = before(&["月期", "月末", "月", "월"]) else {
        return text.is_ascii().then(|| text.to_owned());
    };
    let Some((first, last)) = months.split_once('-') else { return Some(format!("M{}", number(months)?)) };
    let (first, last) = (number(first.trim_end_matches('月'))?, number(last)?);
    (last.is_multiple_of(3) && last.checked_sub(first) == Some(2)).then(|| format!("Q{}", last / 3))
}

/// Drops brackets that follow a whole year or month: the year in another calendar, or a note such as "provisional".
fn without_asides(text: &str) -> String {
    let Some((before, (aside, after))) = text.split_once('(').and_then(|(a, rest)| Some((a, rest.split_once(')')?)))
    else {
        return text.to_owned();
    };
    let is_year = year(aside.trim_end_matches('年')).is_some();
    let is_note = !aside.contains(|c: char| c.is_ascii_digit()) && part(aside).is_none_or(|_| aside.is_ascii());
    if is_year || is_note { format!("{before}{}", without_asides(after)) } else { text.to_owned() }
}

/// A date or a part of a year in ASCII; any other text as it is.
pub(super) fn in_latin(text: &str) -> Cow<'_, str> {
    if text.chars().all(|c| c < '\u{3000}') {
        return text.into();
    }
    let plain = without_asides(&plain(text));
    let dated = || {
        let (years, rest) = plain.split_once(['年', '년'])?;
        let (year, rest) = (year(years.trim())?, rest.trim());
        match rest.strip_prefix('度').map(str::trim) {
            // A Japanese financial year is named by its start.
            Some("") => Some(format!("{year}/{}", year + 1)),
            Some(rest) => Some(format!("{year}/{} {}", year + 1, part(rest)?)),
            None if rest.is_empty() || rest == "末" => Some(format!("{year} annual")),
            None => Some(format!("{year} {}", part(rest)?)),
        }
    };
    dated().or_else(|| part(&plain)).map_or(text.into(), Cow::from)
}
