//! The block `estimated_params` and those that amend it.

use super::commands::has;
use super::{Reader, SIZE, Symbol};
use crate::error::{Context, bail, ensure};
use crate::model::dsge::calibration::Quantity;
use crate::model::dsge::estimated::Estimated;
use crate::model::dsge::prior::{Prior, SHAPES};
use crate::model::dsge::scanner::Token;
use crate::{Error, Result};

impl Reader<'_> {
    pub(super) fn estimated_block(&mut self, keyword: &str) -> Result<()> {
        self.matlab.ensure_unconditional(keyword)?;
        let options = self.options()?;
        self.scanner.expect(";")?;
        if has(&options, "overwrite") {
            self.file.declared.estimated.clear();
        }
        if has(&options, "use_calibration") {
            self.file.declared.estimated.iter_mut().for_each(|entry| entry.from_calibration = true);
        }
        while !self.block_ends(keyword)? {
            let (name, quantity) = self.quantity()?;
            let (before, shape) = self.fields()?;
            let after = if shape.is_some() { self.fields()?.0 } else { Vec::new() };
            let entries = &mut self.file.declared.estimated;
            let position = entries.iter().position(|entry| entry.quantity == quantity);
            match (keyword, position, &before[..]) {
                ("estimated_params", None, _) => {
                    ensure!(entries.len() < SIZE, "at most {SIZE} parameters can be estimated");
                    entries.push(line(&name, quantity, &before, shape, &after).context(|| format!("`{name}`"))?);
                }
                ("estimated_params", ..) => bail!("`{name}` is estimated twice"),
                (_, None, _) => self.note(format!("`{keyword}` names a parameter that is not estimated")),
                ("estimated_params_init", Some(i), &[start]) => entries[i].start = start,
                ("estimated_params_bounds", Some(i), &[low, high]) => entries[i].bounds = (low, high),
                ("estimated_params_remove", Some(i), []) => drop(entries.remove(i)),
                _ => bail!("`{name}` has the wrong number of fields for `{keyword}`"),
            }
            self.scanner.expect(";")?;
        }
        Ok(())
    }

    fn quantity(&mut self) -> Result<(String, Quantity)> {
        let (declared, scanner) = (&self.file.declared, &mut self.scanner);
        if scanner.take("stderr") {
            let name = scanner.name()?;
            return Ok((format!("stderr {name}"), Quantity::Deviation(declared.noise(name)?)));
        }
        if scanner.take("corr") {
            let first = scanner.name()?;
            scanner.expect(",")?;
            let second = scanner.name()?;
            let (a, b) = declared.pair(first, second)?;
            return Ok((format!("corr {first}, {second}"), Quantity::Correlation(a, b)));
        }
        let name = scanner.name()?;
        match declared.symbols.get(name) {
            Some(&Symbol::Parameter(i)) => Ok((name.to_owned(), Quantity::Parameter(i))),
            Some(_) => bail!("`{name}` is not a parameter; to estimate its standard deviation write `stderr {name}`"),
            None if name == "dsge_prior_weight" => bail!("DSGE-VAR models are not supported"),
            None => Err(Error::unknown("parameter", name, &declared.parameters)),
        }
    }

    /// The numbers, NaN where a field is empty, up to the end of the line or the name of a prior.
    fn fields(&mut self) -> Result<(Vec<f64>, Option<String>)> {
        let mut fields = Vec::new();
        while self.scanner.take(",") {
            match self.scanner.peek() {
                Token::Symbol("," | ";") => fields.push(f64::NAN),
                Token::Name(name) if name.to_lowercase().ends_with("_pdf") => {
                    self.scanner.advance();
                    return Ok((fields, Some(name.to_lowercase())));
                }
                _ => fields.push(self.value()?),
            }
        }
        Ok((fields, None))
    }
}

fn line(name: &str, quantity: Quantity, before: &[f64], shape: Option<String>, after: &[f64]) -> Result<Estimated> {
    ensure!(
        matches!(before.len(), 0 | 1 | 3) && after.len() <= 5,
        "write `name [, start [, lower, upper]], shape, mean, sd [, p3, p4 [, scale]];`"
    );
    let field = |fields: &[f64], i: usize| fields.get(i).copied().unwrap_or(f64::NAN);
    let prior = match shape {
        Some(shape) if !SHAPES.contains(&&*shape) => return Err(Error::unknown("prior shape", &shape, SHAPES)),
        Some(shape) => Some(Prior::new(&shape, [0, 1, 2, 3].map(|i| field(after, i)))?),
        None => None,
    };
    let (start, bounds) = (field(before, 0), (field(before, 1), field(before, 2)));
    Ok(Estimated { name: name.to_owned(), quantity, start, bounds, prior, from_calibration: false })
}
