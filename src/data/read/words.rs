//! The words by which a header says what its column or row holds.

use super::grid::RawCell;

/// A header in lower case with single spaces for its punctuation: `TIME_PERIOD:Period` gives `time period`.
pub(super) struct Heading(String);

const DATE: &str = "date|dates|time|period|periods|time period|timeperiod|obs|observation date|obs date|ref date|\
    reference period|reference date|period start date|period end|sasdate|datetime|timestamp|day|week|quarter|month|\
    year|yr|qtr|yearmonth|year month|year quarter|yyyymm|yyyyq|yyyymmdd|ds|datum|zeit|zeitraum|periode|période|\
    période de référence|periodo|período|fecha|data|dato|tid|aika|jahr|år|année|año|anno|quartal|kvartal|trimestre|\
    monat|måned|månad|mois|mes|时间|時間|日期|期间|期間|年月|年月日|日付|時点|날짜|일자|시점|기간|\
    week ending|week ended|week end|week beginning|week starting|week commencing|week start";
const FISCAL: &str = "fy|financial year|fiscal year|fiscal quarter|fiscal period|年度";
const YEAR: &str = "year|yr|yyyy|jahr|år|année|annee|año|ano|anno|jaar|fy|financial year|fiscal year|年|年份|年度|연도";
const WEEK: &str = "week|wk|yyyyww|woche|kw|kalenderwoche|uke|uge|vecka|semaine|semana|settimana|周|週";
const QUARTER: &str = "quarter|fiscal quarter|qtr|quartal|kvartal|kwartaal|trimestre|季度|四半期|분기";
const MONTH: &str = "month|mth|mon|monat|måned|månad|maand|mois|mes|mese|月|月份|월";
const VALUE: &str = "value|values|observation value|observation|wert|verdi|värde|valeur|valor|valore|indhold";
const REMARK: &str = "status|note|notes|remark|remarks|decimals|conf status|confidentiality|last update|\
    observation status|observation confidentiality|quality|action";
const PROPERTY: &str = "unit|units|preunit|unit multiplier|multiplier|scale|currency|source|frequency|type|factors|\
    decimals|einheit|dimension|dezimalstellen|quelle|enhet|notes|note|comment|last update|release date|\
    publication date|next release|series type|data type";
const VINTAGE: &str = "vintage|vintages|vintage date|edition|release|release date|as of|asof|as of date|published|\
    publication date|pub date|revision date";

impl Heading {
    pub(super) fn of(entry: RawCell) -> Self {
        let RawCell::Text(text) = entry else { return Self(String::new()) };
        let code: String =
            text.chars().take_while(|c| !":([".contains(*c)).take(80).flat_map(char::to_lowercase).collect();
        Self(code.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" "))
    }

    pub(super) fn is_one_of(&self, words: &str) -> bool {
        words.split('|').any(|word| word == self.0)
    }

    pub(super) fn is_date(&self) -> bool {
        self.is_one_of(DATE) || self.is_year() || self.is_week()
    }

    pub(super) fn is_year(&self) -> bool {
        self.is_one_of(YEAR) || self.has_core("year")
    }

    /// Whether it is one of these words with no more than usual additions, as `ISO_WEEK` and `WeekOfYear` are.
    fn has_core(&self, words: &str) -> bool {
        let joined = self.0.replace(' ', "");
        let kinds = ["", "iso", "calendar", "epi", "mmwr", "cdc", "year", "yr"];
        let endings = ["", "id", "no", "nr", "num", "number", "ofyear"];
        let mut cores = kinds.iter().filter_map(|kind| joined.strip_prefix(kind));
        cores.any(|rest| {
            endings
                .iter()
                .filter_map(|ending| rest.strip_suffix(ending))
                .any(|core| words.split('|').any(|word| word == core))
        })
    }

    pub(super) fn is_fiscal(&self) -> bool {
        self.is_one_of(FISCAL)
    }

    /// Heads parts that are counted from the start of the year, whenever that is.
    pub(super) fn is_period(&self) -> bool {
        self.is_one_of("period|per|fiscal period|fiscal month|accounting period")
    }

    /// Heads epidemiologists' weeks, which in the United States end on Saturday.
    pub(super) fn is_epidemic_week(&self) -> bool {
        self.is_week() && ["epi", "mmwr", "cdc"].iter().any(|kind| self.0.starts_with(kind))
    }

    /// A word that needs another to name anything.
    pub(super) fn is_qualifier(&self) -> bool {
        self.is_one_of("real|nominal|net|gross")
    }

    pub(super) fn is_quarter(&self) -> bool {
        self.is_one_of(QUARTER)
    }

    pub(super) fn is_month(&self) -> bool {
        self.is_one_of(MONTH)
    }

    pub(super) fn is_week(&self) -> bool {
        self.has_core(WEEK)
    }

    pub(super) fn is_day(&self) -> bool {
        self.is_one_of("day|tag|dag|jour|día|日|일")
    }

    /// The one value column of an SDMX file.
    pub(super) fn is_sdmx_value(&self) -> bool {
        self.is_one_of("obs value|obsvalue")
    }

    pub(super) fn is_value(&self) -> bool {
        self.is_one_of(VALUE)
    }

    /// A usual header for what tells series apart.
    pub(super) fn is_key(&self) -> bool {
        self.is_one_of("series|series id|id|key|code|name|variable|indicator|symbol|country|geo")
    }

    /// A usual name for a sheet that describes the others.
    pub(super) fn is_front_matter(&self) -> bool {
        let first = self.0.split(' ').next().unwrap_or_default();
        ["structure", "summary", "readme", "notes", "metadata", "contents", "cover", "index", "info"].contains(&first)
    }

    /// Flags and notes on single observations, which neither hold values nor tell series apart.
    pub(super) fn is_remark(&self) -> bool {
        let marks = ["flag", "flags", "footnote", "footnotes", "comment", "comments"];
        self.is_one_of(REMARK)
            || self.0.split(' ').any(|word| marks.contains(&word))
            || ["obs status", "obs conf", "obs pre break", "obs com"].iter().any(|start| self.0.starts_with(start))
    }

    /// Labels a row of series titles.
    pub(super) fn is_title(&self) -> bool {
        self.is_one_of("title|name|series name|series title|series description|titel")
    }

    /// Labels a row that describes the series without naming them.
    pub(super) fn is_property(&self) -> bool {
        self.is_one_of(PROPERTY) || self.is_transform()
    }

    /// Labels units in words. SDMX's `UNIT_MEASURE` holds only codes.
    pub(super) fn is_units(&self) -> bool {
        self.is_one_of("preunit|unit|units|unit of measure|uom|einheit|enhet|måleenhet|unité")
    }

    /// Labels a row of FRED-MD transformation codes.
    pub(super) fn is_transform(&self) -> bool {
        self.is_one_of("transform|transformation|tcode|tcodes|transformation code")
    }

    /// Labels a row that sums up others.
    pub(super) fn is_summary(&self) -> bool {
        self.0.split(' ').any(|word| ["total", "totals", "sum", "average", "avg", "mean", "annual"].contains(&word))
    }

    pub(super) fn is_vintage(&self) -> bool {
        self.is_one_of(VINTAGE) || self.is_valid_from()
    }

    pub(super) fn is_valid_from(&self) -> bool {
        self.is_one_of("realtime start|realtime start date|valid from")
    }

    pub(super) fn is_valid_to(&self) -> bool {
        self.is_one_of("realtime end|realtime end date|valid to")
    }
}

/// The first four ordinals in the languages of `MONTHS`.
const ORDINALS: [&str; 4] = [
    "first erstes erste premier primer primero primo primeiro eerste første första",
    "second zweites zweite deuxième segundo secondo tweede andre andet andra",
    "third drittes dritte troisième tercer tercero terzo terceiro derde tredje",
    "fourth viertes vierte quatrième cuarto quarto vierde fjerde fjärde",
];

pub(super) fn ordinal(word: &str) -> Option<u32> {
    let word = (word.len() >= 5).then(|| word.to_lowercase())?;
    (1..).zip(ORDINALS).find(|(_, names)| names.split(' ').any(|name| name == word)).map(|(number, _)| number)
}

/// Each month's names in English, German, French, Spanish, Italian, Portuguese, Dutch and the Scandinavian languages.
const MONTHS: [&str; 12] = [
    "january januari jänner janvier enero gennaio janeiro",
    "february februari février fevrier febrero febbraio fevereiro",
    "march märz maerz mrz mars marts marzo março maart mrt",
    "april avril abril aprile",
    "may maio mayo maggio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august augusti augustus août aout agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember desember décembre decembre diciembre dicembre dezembro",
];

/// The month, from 1, whose name begins with these three or more letters.
pub(super) fn month(word: &str) -> Option<u32> {
    if !(3..=11).contains(&word.len()) {
        return None;
    }
    let word = word.to_lowercase();
    let mut fitting = (1..).zip(MONTHS).filter(|(_, names)| names.split(' ').any(|name| name.starts_with(&word)));
    fitting.next().filter(|_| fitting.next().is_none()).map(|(month, _)| month)
}
