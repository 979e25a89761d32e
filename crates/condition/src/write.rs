//! The canonical text of a condition.

use std::fmt::{self, Display, Formatter, Write};

use num_traits::Signed;

use crate::Selector;
use crate::formula::{Comparison, Formula, Relation};
use crate::linear::{Linear, Unknown};
use crate::word::{is_quote, keyword};

/// Part of a condition, with the selectors that it refers to.
pub(crate) struct Spelled<'a, T>(pub &'a T, pub &'a [Selector]);

impl Display for Spelled<'_, Formula> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (parts, before_first, before_next) = match self.0 {
            Formula::Comparison(comparison) => return Spelled(&**comparison, self.1).fmt(f),
            Formula::Not(inner) => (std::slice::from_ref(&**inner), "not ", ""),
            Formula::All(parts) => (&parts[..], "", " and "),
            Formula::Any(parts) => (&parts[..], "", " or "),
        };
        for (index, part) in parts.iter().enumerate() {
            f.write_str(if index == 0 { before_first } else { before_next })?;
            match (self.0, part) {
                (Formula::Any(_), Formula::All(_))
                | (_, Formula::Comparison(_) | Formula::Not(_)) => Spelled(part, self.1).fmt(f)?,
                _ => write!(f, "({})", Spelled(part, self.1))?,
            }
        }
        Ok(())
    }
}

impl Display for Spelled<'_, Comparison> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Comparison { left, relation, right, modulus, .. } = self.0;
        let sign = match relation {
            Relation::Less => "<",
            Relation::AtMost => "<=",
            Relation::Equal => "=",
            Relation::Unequal => "!=",
            Relation::AtLeast => ">=",
            Relation::Greater => ">",
        };
        write!(f, "{} {sign} {}", Spelled(left, self.1), Spelled(right, self.1))?;
        modulus.map_or(Ok(()), |modulus| write!(f, " (mod {modulus})"))
    }
}

impl Display for Spelled<'_, Linear> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.0.0.is_empty() {
            return f.write_char('0');
        }
        for (index, (unknown, coefficient)) in self.0.0.iter().enumerate() {
            f.write_str(match (index, coefficient.is_negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            })?;
            let size = coefficient.numer().abs();
            if size != 1 && *unknown != Unknown::One {
                write!(f, "{size}*")?;
            }
            match unknown {
                Unknown::Selector(index) => self.1[*index].fmt(f)?,
                Unknown::Population => f.write_char('n')?,
                Unknown::One => size.fmt(f)?,
            }
            if !coefficient.is_integer() {
                write!(f, "/{}", coefficient.denom())?;
            }
        }
        Ok(())
    }
}

impl Display for Selector {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::State(name) => write_name(f, name),
            Self::Field { name, value } => {
                write_name(f, name)?;
                f.write_char('=')?;
                match value.parse::<u64>() {
                    Ok(number) if number.to_string() == *value => number.fmt(f),
                    _ => write_name(f, value),
                }
            }
        }
    }
}

fn write_name(f: &mut Formatter<'_>, name: &str) -> fmt::Result {
    let is_plain = name.starts_with(char::is_alphabetic)
        && name.chars().all(|c| c.is_alphanumeric() || matches!(c, '_' | '\''));
    if is_plain && keyword(name).is_none() {
        return f.write_str(name);
    }
    f.write_char('"')?;
    for c in name.chars() {
        if c == '\\' || is_quote(c) {
            f.write_char('\\')?;
        }
        f.write_char(c)?;
    }
    f.write_char('"')
}
