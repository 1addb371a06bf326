//! What people write when they think in R, MATLAB, EViews, Stata or Python, and what to write here.

use super::site::Site;
use crate::script::code::is_reserved;
use crate::script::lexer::Kind;

/// Names separated by spaces, and the advice for them.
type Advice = [(&'static str, &'static str)];

const FUNCTIONS: &Advice = &[
    ("c array np.array", "an array is written `[1, 2, 3]`"),
    ("list dict struct", "an array is written `[1, 2, 3]`, and a map `#{ name: value }`"),
    (
        "length numel size dim nrow ncol",
        "write `x.len()`; a Series has `.count()`, and a Matrix `.rows` and `.columns`",
    ),
    ("seq seq_len linspace arange", "write `1..=4` for whole numbers, or `range(from, to, step)`"),
    ("rep zeros ones repmat numeric", "write `filled(length, value)`"),
    ("paste paste0 sprintf format str strcat num2str", "put values into text with backticks: `a ${x} b`"),
    ("cat disp display fprintf printf println message", "write `print(...)`"),
    ("std stdev", "write `sd(x)`"),
    ("average avg", "write `mean(x)`"),
    ("median", "write `quantile(x, 0.5)`"),
    ("cumsum", "write `cumulative_sum(x)`"),
    ("ceil", "write `ceiling(x)`"),
    ("pow power", "write `x ** y`"),
    ("mod", "write `a % b`"),
    ("which.max", "write `argmax(x)`"),
    ("colSums colMeans", "write `m.column_sums()` or `m.column_means()`"),
    ("colnames columns fieldnames", "write `.names()`, or `.keys()` for a map"),
    ("window subset", "write `.between(from, to)` for some dates, or `.select(names)` for some columns"),
    ("ifelse", "write `if condition { a } else { b }`"),
    ("lapply sapply apply arrayfun cellfun", "write `values.map(|x| ...)`"),
    ("ts", "write `series(\"1985Q1\", values)`"),
    ("data.frame cbind merge tibble pd.DataFrame", "write `frame(#{ name: series })`, or `join(a, b)`"),
    (
        "read.csv read.table read_csv read_excel readtable readmatrix xlsread csvread pd.read_csv load wfopen",
        "write `read_data(path)`",
    ),
    ("write.csv write_csv writetable to_csv ggsave saveas savefig", "write `x.save(path)`"),
    ("plot ggplot autoplot hist", "write `x.chart().show()`, or `forecast.fan_chart(variable).show()`"),
    ("arima Arima auto.arima varm", "see help(\"models\")"),
    ("predict", "write `fit.forecast(horizon)`"),
    ("estimate", "write `model.fit(data)`"),
    ("lm fitlm regress OLS", "write `ols(y, frame)`; for a model to forecast with, see help(\"models\")"),
    ("coef params", "write `fit.coefficients()`"),
    ("resid", "write `fit.residuals()`"),
    ("describe summarize", "write `data.summary()`"),
    ("cor corr corrcoef", "write `correlation(x)`"),
    ("cov", "write `covariance(x)`"),
    ("acf autocorr", "write `autocorrelations(x, lags)`"),
    ("t", "write `transpose(m)`"),
    ("inv", "write `inverse(m)`"),
    ("eye", "write `identity(n)`"),
    ("diag", "write `diagonal(x)`"),
    ("chol", "write `cholesky(m)`"),
    ("eig eigh", "write `eigen(m)`"),
    ("matmul crossprod", "write `dot(a, b)`"),
    (
        "optim optimize minimize nlm fminsearch fminunc fmincon",
        "write `minimise(|x| ..., start)`, or `minimise_weights`",
    ),
    ("yoy pct_change", "write `x.yearly_growth()` for a level, or `x.year_on_year()` for growth rates"),
    ("rnorm randn normrnd", "write `normal(0, 1).sample(n)`"),
    ("dnorm pnorm qnorm normpdf normcdf norminv", "write `normal(0, 1).pdf(x)`, `.cdf(x)` or `.quantile(p)`"),
    ("set.seed rng", "write `set_seed(n)`"),
    ("source run", "write `include(\"file.rhai\")`"),
    ("library require install.packages", "everything is built in; help(\"functions\") lists it"),
    ("stop error", "write `throw \"message\"`"),
    ("class typeof type", "write `type_of(x)`"),
    ("is.na isnan", "a Series skips its missing values; `\"1985Q1\" in s` tells whether it has one for a date"),
    ("dlog", "write `x.ln().diff()`, or `x.growth()` for per cent a year"),
    ("ls who whos", "at the prompt, `variables` lists them"),
    ("q quit", "`quit` or Ctrl-D leaves the prompt, and `exit()` ends a script"),
];

const VARIABLES: &Advice = &[
    ("True TRUE T", "write `true`"),
    ("False FALSE F", "write `false`"),
    ("NA NaN nan None NULL", "a missing value is written `()`"),
    ("Inf inf", "write `1 / 0`"),
    ("pi PI", "write `PI()`"),
    ("ans", "at the prompt, `_` is the last value"),
    ("end", "the last entry is `x[-1]`, and a block ends with `}`"),
];

fn look_up(table: &Advice, name: &str) -> Option<&'static str> {
    table.iter().find(|(names, _)| names.split(' ').any(|known| known == name)).map(|entry| entry.1)
}

pub(in crate::script) fn function(name: &str) -> Option<&'static str> {
    look_up(FUNCTIONS, name)
}

pub(super) fn variable(name: &str) -> Option<&'static str> {
    look_up(VARIABLES, name)
}

pub(super) fn reserved(word: &str) -> String {
    format!("`{word}` is a reserved word; choose another name, such as `my_{word}`")
}

/// The fix for a token near a syntax error, if it shows a habit.
pub(super) fn syntax(site: &Site, at: usize) -> Option<String> {
    let Site { source, code, .. } = site;
    let (before, word, next) = (code.before(at), code.text(at), code.text(at + 1));
    let (earlier, rest) = source.split_at(code.0[at].span.start);
    let starts_line = earlier.trim_end_matches([' ', '\t']).ends_with('\n') || at == 0;
    let open = code.enclosing(at);
    let bracket = open.map_or("", |open| code.text(open));
    let opener = open.map_or("", |open| code.before(open));
    let starts = |symbols: &[&str]| symbols.iter().any(|symbol| rest.starts_with(symbol));

    if code.is(at, Kind::Word) && is_reserved(word) {
        return match (before, word, next) {
            (_, "call", "(") => None,
            (_, "var", "(") => Some("`var` is a reserved word; write `VAR(...)`, or `sd(x) ** 2`".to_owned()),
            (_, "var", _) if code.is_name(at + 1) => Some(format!("a variable is declared with `let {next} = ...`")),
            (_, _, ":") if bracket == "#{" => None,
            (".", ..) => Some(format!("`{word}` is a reserved word; write `[\"{word}\"]` in place of `.{word}`")),
            (_, "null" | "nil", _) => Some("a missing value is written `()`".to_owned()),
            _ => Some(reserved(word)),
        };
    }
    let fix = match word {
        "#" if !starts(&["#!", "# {"]) => "a comment starts with `//`",
        "%" if starts(&["%>%"]) => "chain calls with a dot, as in `x.f().g()`",
        "|" if starts(&["|>"]) => "chain calls with a dot, as in `x.f().g()`",
        "%" if starts(&["%*%"]) => "write `a.dot(b)`",
        "%" if starts(&["%in%"]) => "write `x in values`",
        "%" if starts(&["%/%"]) => "write `div(a, b)`",
        "%" if code.follows_value(at) && starts(&["%%"]) && !starts_line => "the remainder is `a % b`",
        "%" if starts_line || before == ";" => "a comment starts with `//`",
        "." if starts(&[".*", "./"]) => "`*` and `/` already work entry by entry; leave out the dot",
        "." if starts(&["..."]) => "a statement runs on to its `;`, so no `...` is needed",
        "." if code.is(at + 1, Kind::Number) && !code.follows_value(at) => "write a zero before the point, as in `0.5`",
        "." if at == 0 => "an entry cannot start with `.`; `_` is the last value, so write `_.name(...)`",
        "." if code.before(at.wrapping_sub(1)) == "let" => "a name cannot hold a dot; use `_`",
        "~" if starts(&["~="]) => "write `!=`",
        "~" => "there are no formulas; write `ols(y, x)`, or `ARDL(\"y\", 2, [\"x\"], 1)` to forecast",
        "==" | "!=" if starts(&["===", "!=="]) => "write `==` or `!=`",
        "+" | "-" if starts(&["++", "--"]) => "write `x += 1` or `x -= 1`",
        "?" if at == 0 => "write `help(\"name\")`",
        "?" => "write `if condition { a } else { b }`",
        "$" => return Some(format!("write `.{next}` in place of `${next}`")),
        "@" | "\\" if next == "(" => "a function is written `|x| x + 1`",
        "=>" if bracket != "{" => "a function is written `|x| x + 1`",
        "function" | "def" | "lambda" | "func" if before != "." && (next == "(" || code.is_name(at + 1)) => {
            "a function is written `|x| x + 1`, or `fn name(x) { x + 1 }`"
        }
        "fn" if next == "(" => "a function without a name is written `|x| x + 1`",
        "elif" | "elseif" => "write `else if`",
        "and" | "or" if code.follows_value(at) => "write `&&` for and, `||` for or",
        "not" if code.is(at + 1, Kind::Word) || next == "(" => "write `!` for not",
        "end" | "endif" | "endfor" if starts_line && next != "(" => "a block goes in braces, `{ ... }`, with no `end`",
        "for" if code.text(at + 2) == "=" || (next == "(" && code.text(at + 3) != ",") => {
            "a loop is written `for i in 1..=4 { ... }`"
        }
        "for" if bracket == "[" => "write `values.map(|x| ...)`",
        "print" | "help" if next != "(" && !next.is_empty() => {
            return Some(format!("write `{word}(...)`, with brackets"));
        }
        ":" if starts(&[":="]) => "write `let x = ...` for a new variable, and `x = ...` to change one",
        ":" if bracket == "{" && open == at.checked_sub(2) => "a map starts with `#`, as in `#{ name: value }`",
        ":" if bracket == "(" && code.is_name(at - 1) && !opener.is_empty() && !code.is(at + 1, Kind::Word) => {
            "options go in a map as the last argument, as in `#{ name: value }`"
        }
        ":" if bracket == "[" && code.follows_value(open?) => {
            "for part of an array write `.extract(from..to)`, and of a Series `.between(from, to)`"
        }
        ":" if bracket != "#{" && code.follows_value(at) && !rest[1..].trim_start_matches(' ').starts_with('\n') => {
            "a range is written `1..=4`, or `1..4` to stop before the 4"
        }
        "=" if bracket == "#{" => return Some(format!("in a map, write `{before}: ...`")),
        "=" if bracket == "(" && code.before(open?.wrapping_sub(1)) == "fn" => {
            "a parameter cannot have a default; define the function again with fewer parameters"
        }
        "=" if bracket == "(" && code.is_name(open?.wrapping_sub(1)) => {
            return Some(format!(
                "arguments go by position, without names; options go in a map as the last one, as in \
                 `#{{ {before}: ... }}`. See help(\"{opener}\")"
            ));
        }
        "=" if bracket == "(" || matches!(code.before(at.wrapping_sub(1)), "if" | "while") => "to compare, write `==`",
        "," if bracket == "[" && code.follows_value(open?) => "write `m[row][column]`, counting from 0",
        "“" | "”" | "‘" | "’" => "this is a curly quote; text goes in straight ones, \"like this\"",
        "−" | "–" => "this is a dash; a minus sign is `-`",
        _ if word.starts_with('\'') && (word.chars().count() != 3 || !word.ends_with('\'')) => {
            "text goes in double quotes, \"like this\""
        }
        _ if code.is(at, Kind::Number) && word.parse::<crate::data::Period>().is_ok() && word.contains(['Q', 'q']) => {
            return Some(format!("a date goes in quotes: `\"{word}\"`"));
        }
        _ => return None,
    };
    Some(fix.to_owned())
}
