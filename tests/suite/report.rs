//! The HTML report: its parts, its record of how it was made, and its escaping.

use roxmltree::{Document, ParsingOptions};

use crate::common::{fails, run_in};
use crate::picture::saved;

/// The text of every element with this tag. The report is also well-formed XML, so a strict parser can read it.
fn texts(html: &str, tag: &str) -> Vec<String> {
    let document =
        Document::parse_with_options(html, ParsingOptions { allow_dtd: true, ..Default::default() }).unwrap();
    let elements = document.descendants().filter(|node| node.tag_name().name() == tag);
    elements
        .map(|element| element.descendants().filter(|node| node.is_text()).filter_map(|node| node.text()).collect())
        .collect()
}

#[test]
fn parts_keep_their_order_and_nothing_is_loaded_from_outside() {
    let html = saved(
        r#"report("Title").heading("One").text("First\nparagraph.\n\nA list:\n- a\n- b")
            .add([data.rate.chart(), series("2000Q1", [1.5, -2.25])]).code("x  = 1")"#,
        "report.html",
    );
    assert_eq!(texts(&html, "p"), ["First\nparagraph.", "A list:"]);
    assert_eq!(texts(&html, "li"), ["a", "b"]);
    assert_eq!(texts(&html, "td"), ["2000Q1", "1.500", "2000Q2", "−2.250"]);
    let places = ["<h1>", "<h2>One", "<ul>", "<svg", "<table", "<pre>x  = 1"].map(|part| html.find(part).unwrap());
    assert!(places.is_sorted());
    assert!(["src=", "href=", "url(", "@import", "<script"].iter().all(|outside| !html.contains(outside)));
}

#[test]
fn users_text_is_never_markup() {
    let text = "</pre></title><script>alert(1)</script> & <b>";
    let code = format!(
        r#"let t = "{text}"; let f = data.select("rate").between("2000Q1", "2000Q1"); f[t] = f.rate;
        report(t).heading(t).text(t).code(t).add(f).add(f.chart())"#
    );
    let html = saved(&code, "report.html");
    for tag in ["title", "h1", "h2", "p", "pre", "th", "text"] {
        assert!(texts(&html, tag).contains(&text.to_owned()), "{tag}");
    }
    assert!(texts(&html, "script").is_empty());
}

#[test]
fn it_records_the_script_seed_version_and_data() {
    let folder = tempfile::tempdir().unwrap();
    let script = "include(\"part.rhai\");\nreport(arg(\"name\", \"\")).add(data).save(\"r.html\")";
    let part = "let data = read_data(\"d.csv\");";
    std::fs::write(folder.path().join("s.rhai"), script).unwrap();
    std::fs::write(folder.path().join("part.rhai"), part).unwrap();
    let report = |last: &str| {
        std::fs::write(folder.path().join("d.csv"), format!("date,x\n2000Q1,1\n2000Q2,{last}\n")).unwrap();
        run_in(folder.path(), &["run", "s.rhai", "name=Q2", "--seed", "77"]).output();
        std::fs::read_to_string(folder.path().join("r.html")).unwrap()
    };
    let first = report("2");
    let facts = texts(&first, "dd");
    assert_eq!(facts[..3], [concat!("fancast ", env!("CARGO_PKG_VERSION")), "77", "name=Q2"]);
    assert!(facts[3].starts_with("d.csv, SHA-256 "), "{facts:?}");
    assert_eq!(texts(&first, "pre"), [script, part]);
    assert_eq!(report("2"), first);
    assert_ne!(texts(&report("2.0000001"), "dd")[3], facts[3]);
}

#[test]
fn a_forgotten_assignment_or_a_wrong_file_name_is_explained() {
    fails(r#"let page = report("x"); page.text("lost"); page.save("r.html")"#, &["empty", "chain the calls"]);
    fails(r#"report("x").text("y").save("r.pdf")"#, &["must end in .html"]);
}
