//! Model files as people write them, and the mistakes they make.

use super::*;
use crate::model::Family;
use crate::runtime::capture_warnings;

const HEAD: &str = "var y; varexo e; parameters a b;\n";
const BODY: &str = "\nmodel; y = a + e; end; shocks; var e = 1; end;\n";

/// The value that these statements leave in the parameter `a`.
fn assigned(statements: &str) -> f64 {
    parse(&format!("{HEAD}{statements}{BODY}")).unwrap().steady_state("y").unwrap()
}

#[test]
fn expressions_follow_dynare() {
    for (expression, expected) in [
        ("-3^2", -9.0),
        ("2^-2*3", 0.75),
        ("1d-1 + .5 + 2.", 2.6),
        ("8/4/2 - 1 - 1", -1.0),
        ("LN(exp(2)) + (1 < 2) + (3 != 3) + max(1, -4)", 4.0),
        ("normcdf(3, 3, 2) /* a comment */ + cos(pi)", -0.5),
    ] {
        assert_close(&[assigned(&format!("a = {expression};"))], &[expected], 1e-14);
    }
}

#[test]
fn macros_expand() {
    for (lines, expected) in [
        ("@#define n = 3\na = 0;\n@#for i in 1:n\na = a + @{i^2};\n@#endfor", 14.0),
        (
            "@#define s = \"b\"\n@{s} = 2;\n@# if s == \"c\"\na = 1;\n@#elseif length(s) == 1 && !false\na = b;\n@#else\na = 3;\n@#endif",
            2.0,
        ),
        (
            "@#ifndef x\n@#define x = 5 // five\n@#endif\n@#ifdef x\na = @{x};\n@#endif // @{nothing}\n// @{nothing}",
            5.0,
        ),
        ("@#define f(x, y) = x*10 + \\\\\n y\na = @{f(1, 2)};", 12.0),
        ("a = 0;\n@#for (i, j) in [1, 2]*[3, 4] when i + j != 5\na = a + @{i*j};\n@#endfor", 11.0),
        ("@#define v = [i*2 for i in 1:2:7 when i > 1]\na = @{sum(v - [10]) + v[2] + sum([i in v when i > 6])};", 54.0),
        ("@#define v = [\"x\", \"y\"] | [\"y\", \"z\"]\na = @{length(v[2:3]) + (\"z\" in v) + (real) \"4\"};", 7.0),
    ] {
        assert_eq!(assigned(lines), expected, "{lines}");
    }
}

#[test]
fn matlab_arithmetic_is_followed_and_the_rest_skipped_with_one_note() {
    let statements = "close all\nannual = 8; quarters = 4 % no semicolon\nx = [1 2\n 3 4]';\n\
        if x(1) > 0, disp('it''s; a = 9; 100%'), end\nplot(x, ...\n a = 3)\nverbatim;\nfor i = 1:2\n disp(i)\nend\nend;\n\
        b = annual/quarters;\nset_param_value('a', b + 1)";
    let (value, warnings) = capture_warnings(|| assigned(statements));
    assert_eq!(value, 3.0);
    assert_eq!(warnings, ["test.mod: skipped 4 lines of MATLAB code between lines 2 and 11"]);
}

#[test]
fn a_value_that_cannot_be_computed_matters_only_if_it_is_used() {
    assert_eq!(assigned("b = x(2)'; a = 2*b; a = 7; disp('x')"), 7.0);
    let message = refusal(&format!("{HEAD}b = norm(x);\na = 2*b;{BODY}"));
    assert!(message.starts_with("test.mod, line 3: `b` has no value (test.mod, line 2: `norm`"), "{message}");
}

#[test]
fn the_model_is_the_one_at_the_first_solution() {
    let later =
        "stoch_simul(order=1, irf_shocks=(e), datafile='a;b') y; a = 5; shocks; var e = 9; end; M_.params(1) = 3;
        varobs y; estimated_params; a, normal_pdf, 1, 1; end; estimation(optim=('a', 1)); estimated_params; b, 1; end;";
    let model = parse(&format!("{HEAD}a = 2;{BODY}shocks; var e; stderr 2; end; {later}")).unwrap();
    assert_eq!([model.steady_state("y").unwrap(), model.variance("y").unwrap()], [2.0, 4.0]);
    assert_eq!((model.observed.len(), model.equations.declared.estimated.len()), (1, 1));
}

#[test]
fn labels_tags_timing_and_closed_forms_are_read() {
    let text = "VAR k ${k_t; \\%}$ (long_name='capital; (real)'), y $y$; varexo e (long_name='x'); parameters d, s;
        predetermined_variables k; d = 0.1;
        model; # out = k^0.5; [name='motion', note='a]b'] k(+1) = (1 - d)*k + s*y; y = exp(e)*out; end;
        steady_state_model; root = 2; k = root^2; y = root; s = d*k/y; end;
        steady; shocks; var e; stderr s; end; write_latex_dynamic_model;";
    // s = 0.2; k is dated by the end of the period.
    assert_close(&response(&parse(text).unwrap(), "e", "k", 2), &[0.08, 0.076], 1e-14);
    let in_logs = parse(&format!("{text} stoch_simul(loglinear, order=1);")).unwrap();
    assert_close(&response(&in_logs, "e", "k", 2), &[0.02, 0.019], 1e-14);
    assert_eq!(in_logs.steady_state("k").unwrap(), 4f64.ln());
    let message = refusal(&text.replace("s = d*k/y", "s = 1"));
    assert!(message.contains("does not solve the equation `motion` on line 3"), "{message}");
}

#[test]
fn included_files_count_in_the_specification_and_the_path_does_not() {
    let folder = tempfile::tempdir().unwrap();
    let read = |name: &str, values: &[u8]| {
        let text = [b"\xef\xbb\xbf// Gal\xed\r\n", HEAD.as_bytes(), b"@#include \"values.inc\"", BODY.as_bytes()];
        std::fs::write(folder.path().join(name), text.concat()).unwrap();
        std::fs::write(folder.path().join("values.inc"), values).unwrap();
        Dsge::read(&folder.path().join(name), DsgeOptions::default()).map(|model| model.specification())
    };
    assert_eq!(read("one.mod", b"a = 1;"), read("two.mod", b"a = 1;"));
    assert_ne!(read("one.mod", b"a = 1;"), read("one.mod", b"a = 2;"));
    assert!(read("one.mod", b"\na = c;").unwrap_err().to_string().contains("values.inc, line 2"));
    assert!(read("one.mod", b"@#include \"values.inc\"").unwrap_err().to_string().contains("100 deep"));
    std::fs::write(folder.path().join("tune.m"), "set_param_value('a', 2)").unwrap();
    assert!(read("one.mod", b"a = 1; tune").unwrap_err().to_string().contains("tune.m changes the model"));
    std::fs::write(folder.path().join("one_steadystate.m"), "").unwrap();
    assert!(read("one.mod", b"a = 1;").unwrap_err().to_string().contains("one_steadystate.m"));
}

#[test]
fn what_would_change_the_model_is_refused_with_its_line() {
    for (statements, words) in [
        ("a = 2^3^2;", "ambiguous"),
        ("x = fzero(@f, 1); a = x;", "comes from MATLAB code on line 2"),
        ("x = 1; if rand > 0.5, x = 2; end; a = x;", "comes from MATLAB"),
        ("a = mean(3);", "without MATLAB"),
        ("if rand, a = 1; end", "inside a MATLAB `if`"),
        ("M_.params(1) = 3;", "changes the model"),
        ("eval('M_.Sigma_e = 2');", "changes the model"),
        ("ramsey_model(planner_discount=0.9);", "`ramsey_model` is not supported"),
        ("trend_var(growth_factor=a) A;", "not supported"),
        ("heteroskedastic_shocks; end;", "not supported"),
        ("a.prior(shape=beta, mean=0.5, stdev=0.1);", "estimated_params"),
        ("intival; y = 1; end;", "closes nothing"),
        ("a = b;", "before it has a value"),
        ("shocks; var e = -1; end;", "not negative"),
        ("estimated_params; a, beta_pdf, 0.5, 0.6; end;", "below 0.5"),
        ("estimated_params; a, gama_pdf, 1, 1; end;", "`gamma_pdf`"),
        ("model; y = yy(-1); end;", "`yy`"),
        ("varobs z;", "no variable `z`"),
        ("/* never closed", "never closed"),
        ("@#if 1", "no `@#endif`"),
        ("@#error \"pick a rule\"", "pick a rule"),
    ] {
        let message = refusal(&format!("{HEAD}{statements}{BODY}"));
        assert!(message.starts_with("test.mod, line 2: ") && message.contains(words), "{statements}: {message}");
    }
    assert!(refusal(&format!("{HEAD}{BODY}")).contains("`a` has no value"));
    assert!(refusal(&format!("{HEAD}var z;{BODY}")).contains("1 equations for 2"));
}

#[test]
fn nesting_and_expansion_have_limits() {
    let doubling =
        |start: &str, step: &str| format!("@#define x = {start}\n@#for i in 1:1000\n@#define x = {step}\n@#endfor");
    for (statements, words) in [
        (format!("a = {}1;", "(".repeat(50_000)), "100 deep"),
        (format!("a = {}1;", "-".repeat(50_000)), "100 deep"),
        (format!("a = @{{{}1}};", "[".repeat(50_000)), "100 deep"),
        (format!("a = @{{1{}}};", "+1".repeat(50_000)), "100 deep"),
        ("@#if 1\n".repeat(200) + "@#endif\n".repeat(200).as_str(), "100 deep"),
        ("@#define f(x) = f(x)\n@{f(1)}".into(), "100 deep"),
        (doubling("[]", "[x]"), "100 deep"),
        (doubling("\"ab\"", "x + x"), "too many steps"),
        ("@#for i in 1:1e12\n@#endfor".into(), "at most"),
        ("@{(1:1000)^5}".into(), "too large"),
        (format!("@#for i in 1:99999\n// {}\n@#endfor", "x".repeat(999)), "8 MB"),
        ("model; y = y(-1999999999); end;".into(), "whole number"),
    ] {
        let message = refusal(&format!("{HEAD}{statements}{BODY}"));
        assert!(message.contains(words), "{words}: {message}");
    }
    let long = parse(&format!("{HEAD} model; y = 1 + e{}; end;", " + y(-1)/40000".repeat(20_000))).unwrap();
    assert_close(&[long.steady_state("y").unwrap()], &[2.0], 1e-9);
}
