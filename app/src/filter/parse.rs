//! From text to an expression. A value runs up to the next `&&`, `||` or `)`, so that it needs no quotes.

use std::ops::Range;

use trunkscope_callmodel::{Family, RuleId};

use super::fields::{self, FIELDS};
use super::value::{Operator, Wanted, is_dialled};
use super::{Expression, FilterError, Test};
use crate::options::Options;

const DEEPEST: usize = 64;
const LONGEST: usize = 16 << 10;
const QUOTES: [(char, char); 3] = [('"', '"'), ('\'', '\''), ('“', '”')];

type Parsed<T> = Result<T, FilterError>;

fn fault<T>(span: Range<usize>, message: impl Into<String>) -> Parsed<T> {
    Err(FilterError { span, message: message.into() })
}

pub(super) fn is_keyword(word: &str) -> bool {
    ["and", "or", "not", "contains"].iter().any(|keyword| keyword.eq_ignore_ascii_case(word))
}

pub(super) fn is_in_name(c: char) -> bool {
    c.is_ascii_alphanumeric() || c == '_' || c == '.'
}

fn starts_with_word(text: &str, word: &str) -> bool {
    text.split_at_checked(word.len())
        .is_some_and(|(head, rest)| head.eq_ignore_ascii_case(word) && !rest.starts_with(|c| is_in_name(c) || c == '-'))
}

pub(super) fn parse(text: &str, options: &Options) -> Parsed<Option<Expression>> {
    if text.trim().is_empty() {
        return Ok(None);
    }
    if text.len() > LONGEST {
        return fault(0..0, "the filter is longer than the limit of 16 KiB");
    }
    let mut parser = Parser { text, at: 0, options };
    let root = parser.any(0)?;
    match parser.rest().chars().next() {
        None => Ok(Some(root)),
        Some(')') => fault(parser.at..parser.at + 1, "this bracket closes nothing"),
        Some(_) => fault(parser.at..text.len(), "put && or || before this"),
    }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    options: &'a Options,
}

impl<'a> Parser<'a> {
    fn rest(&mut self) -> &'a str {
        let rest = self.text[self.at..].trim_start();
        self.at = self.text.len() - rest.len();
        rest
    }

    fn take(&mut self, spellings: &[&str]) -> bool {
        let rest = self.rest();
        let is_next = |spelling: &&&str| match spelling.starts_with(char::is_alphabetic) {
            true => starts_with_word(rest, spelling),
            false => rest.starts_with(**spelling),
        };
        spellings.iter().find(is_next).inspect(|spelling| self.at += spelling.len()).is_some()
    }

    fn any(&mut self, depth: usize) -> Parsed<Expression> {
        let mut choices = vec![self.all(depth)?];
        while self.take(&["||", "|", "or"]) {
            choices.push(self.all(depth)?);
        }
        Ok(if choices.len() == 1 { choices.remove(0) } else { Expression::Any(choices) })
    }

    fn all(&mut self, depth: usize) -> Parsed<Expression> {
        let mut parts = vec![self.single(depth)?];
        while self.take(&["&&", "&", "and"]) {
            parts.push(self.single(depth)?);
        }
        Ok(if parts.len() == 1 { parts.remove(0) } else { Expression::All(parts) })
    }

    fn single(&mut self, depth: usize) -> Parsed<Expression> {
        let rest = self.rest();
        let start = self.at;
        if depth > DEEPEST {
            return fault(start..self.text.len(), format!("the filter is nested more than {DEEPEST} deep"));
        }
        if self.take(&["!", "not"]) {
            return Ok(Expression::Not(Box::new(self.single(depth + 1)?)));
        }
        if rest.starts_with('(') && !is_dialled(&self.text[self.phrase()]) {
            self.at += 1;
            let inner = self.any(depth + 1)?;
            return if self.take(&[")"]) { Ok(inner) } else { fault(start..start + 1, "this bracket is never closed") };
        }
        let name = &rest[..rest.find(|c| !is_in_name(c)).unwrap_or(rest.len())];
        self.at += name.len();
        match self.operator() {
            Some((_, _, span)) if name.is_empty() => fault(span, "a field's name must come before this"),
            Some(operator) => self.comparison(start..start + name.len(), operator),
            None => {
                self.at = start;
                self.bare()
            }
        }
    }

    /// The operator, whether it is negated, and where it is.
    fn operator(&mut self) -> Option<(Operator, bool, Range<usize>)> {
        const OPERATORS: [(&[&str], Operator, bool); 7] = [
            (&["==", "="], Operator::Equal, false),
            (&["!=", "<>"], Operator::Equal, true),
            (&["<="], Operator::AtMost, false),
            (&[">="], Operator::AtLeast, false),
            (&["<"], Operator::Less, false),
            (&[">"], Operator::Greater, false),
            (&["~", "contains"], Operator::Contains, false),
        ];
        self.rest();
        let start = self.at;
        let &(_, operator, negated) = OPERATORS.iter().find(|entry| self.take(entry.0))?;
        Some((operator, negated, start..self.at))
    }

    /// Where the unquoted value that starts here ends.
    fn phrase(&self) -> Range<usize> {
        let (rest, mut open) = (&self.text[self.at..], 0);
        let ends = |&(at, c): &(usize, char)| {
            open += i32::from(c == '(') - i32::from(c == ')');
            let joins = |word| starts_with_word(&rest[at + c.len_utf8()..], word);
            open < 0 || matches!(c, '&' | '|') || c.is_whitespace() && (joins("and") || joins("or"))
        };
        let end = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
        self.at..self.at + rest[..end].trim_end().len()
    }

    /// Its text, where it is, and whether it was quoted.
    fn value(&mut self) -> Parsed<(String, Range<usize>, bool)> {
        let rest = self.rest();
        let start = self.at;
        if let Some(&(_, closing)) = QUOTES.iter().find(|quotes| rest.starts_with(quotes.0)) {
            let (mut value, mut characters) = (String::new(), rest.char_indices().skip(1));
            while let Some((at, c)) = characters.next() {
                if c == closing {
                    self.at += at + c.len_utf8();
                    return Ok((value, start..self.at, true));
                }
                value.extend(if c == '\\' { characters.next().map(|escaped| escaped.1) } else { Some(c) });
            }
            return fault(start..self.text.len(), "this quotation is never closed");
        }
        let span = self.phrase();
        let phrase = &self.text[span.clone()];
        if let Some(at) = phrase.find(['=', '<', '>', '~', '!']) {
            let before = phrase[..at].trim_end().len();
            let span = if before == 0 { start..start + 1 } else { start..start + before };
            return fault(span, "expected one value or field here; tests are joined with && or ||");
        }
        self.at = span.end;
        Ok((phrase.to_owned(), span, false))
    }

    fn comparison(&mut self, name: Range<usize>, operator: (Operator, bool, Range<usize>)) -> Parsed<Expression> {
        let ((operator, negated, symbol), text) = (operator, self.text);
        let Some(mut test) = fields::named(&text[name.clone()]) else { return unknown_field(text, name) };
        let field = test.field;
        if !field.kind.allows(operator) {
            let message = format!("`{}` cannot be compared with {}", field.name, &text[symbol.clone()]);
            return fault(symbol, message);
        }
        let (value, span, quoted) = self.value()?;
        if value.is_empty() && !quoted {
            return fault(span, format!("`{}` needs a value, such as {}", field.name, field.example));
        }
        let wanted = Wanted::parse(field.kind, operator, &value, self.options).or_else(|why| fault(span, why))?;
        test.comparison = Some((operator, wanted));
        Ok(if negated { Expression::Not(Box::new(Expression::Test(test))) } else { Expression::Test(test) })
    }

    /// A value with no field, taken for what it looks like.
    fn bare(&mut self) -> Parsed<Expression> {
        let (value, span, quoted) = self.value()?;
        if value.is_empty() {
            return fault(span, "a test must follow, such as `cause == 34` or a number");
        }
        let options = self.options;
        let test = |name: &str, operator| {
            let test = fields::named(name).ok_or_else(String::new)?;
            let wanted = Wanted::parse(test.field.kind, operator, &value, options)?;
            Ok::<_, String>(Expression::Test(Test { comparison: Some((operator, wanted)), ..test }))
        };
        let prefix = |separator| value.split_once(separator).map(|(prefix, _)| prefix.to_lowercase());
        if let Some(test) = fields::named(&value).filter(|_| !quoted) {
            return Ok(Expression::Test(test));
        }
        if !quoted && FIELDS.iter().any(|field| prefix('.').is_some_and(|it| field.name.starts_with(&(it + ".")))) {
            return unknown_field(self.text, span);
        }
        let names_family = !quoted && prefix('-').is_some_and(|prefix| prefix.parse::<Family>().is_ok());
        let reading = if names_family || !RuleId::named(&value).is_empty() {
            test("finding", Operator::Equal)
        } else if is_dialled(&value) {
            // A run of digits may be a number or a decimal point code. Three small parts are a point code.
            let node = test("node", Operator::Equal).ok();
            match (test("number", Operator::Contains), node) {
                (_, Some(node)) if value.contains(['-', '.']) => Ok(node),
                (Ok(number), Some(node)) if value.parse().map_or(true, |code: u64| code < 1 << 24) => {
                    Ok(Expression::Any(vec![number, node]))
                }
                (number, _) => number,
            }
        } else {
            test("node", Operator::Equal).or_else(|_| test("text", Operator::Contains))
        };
        reading.or_else(|why| fault(span, why))
    }
}

fn unknown_field<T>(text: &str, span: Range<usize>) -> Parsed<T> {
    let name = text[span.clone()].to_lowercase();
    let distance = |known: &str| if known.ends_with(&format!(".{name}")) { 0 } else { edit_distance(&name, known) };
    let nearest = FIELDS.iter().map(|field| (distance(field.name), field.name)).min_by_key(|entry| entry.0);
    let hint = nearest.filter(|entry| entry.0 <= 2).map(|entry| format!("; did you mean `{}`?", entry.1));
    fault(span, format!("no field is called `{name}`{}", hint.unwrap_or_default()))
}

fn edit_distance(one: &str, other: &str) -> usize {
    let mut costs: Vec<usize> = (0..=other.len()).collect();
    for (row, byte) in one.bytes().enumerate() {
        let mut diagonal = std::mem::replace(&mut costs[0], row + 1);
        for (column, other) in other.bytes().enumerate() {
            let cost = (diagonal + usize::from(byte != other)).min(costs[column] + 1).min(costs[column + 1] + 1);
            diagonal = std::mem::replace(&mut costs[column + 1], cost);
        }
    }
    costs[other.len()]
}
