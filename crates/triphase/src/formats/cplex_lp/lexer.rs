//! Splits an LP file into tokens, as the parser asks for them.

use std::collections::VecDeque;
use std::ops::Range;
use std::rc::Rc;

use super::RANGE_COMMENT;
use super::keywords::{is_infinity, is_nan};
use crate::Error;
use crate::formats::input::Input;
use crate::formats::reading::not_linear;
use crate::formats::text::quote;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Relation {
    AtMost,
    AtLeast,
    Equal,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Number(f64),
    Word,
    /// A word and the colon after it.
    Label,
    /// Plus or minus one.
    Sign(f64),
    Relation(Relation),
    Times,
    /// Something that has no place in a linear program.
    Stray,
    EndOfFile,
}

#[derive(Clone)]
pub(super) struct Token {
    pub kind: Kind,
    pub line: u64,
    /// Whether [`RANGE_COMMENT`] comes just before.
    pub continues_range: bool,
    chunk: Rc<String>,
    span: Range<usize>,
}

impl Token {
    /// The token as written, without a label's colon.
    #[inline]
    pub fn text(&self) -> &str {
        &self.chunk[self.span.clone()]
    }

    pub fn is_in_first_column(&self) -> bool {
        self.span.start == 0 || self.chunk.as_bytes()[self.span.start - 1] == b'\n'
    }

    /// What is wrong with finding this token in the place of `expected`.
    pub fn instead_of(&self, expected: &str) -> String {
        match (self.kind, self.text()) {
            (Kind::EndOfFile, _) => "the file is cut short: End is missing".to_owned(),
            (Kind::Stray | Kind::Times, text @ ("[" | "^" | "*")) => {
                not_linear("quadratic terms", text)
            }
            (Kind::Stray, text @ ("->" | "<->")) => not_linear("indicator constraints", text),
            (Kind::Stray, text) if is_nan(text) || text.starts_with(char::is_numeric) => {
                format!("{} is not a number", quote(text))
            }
            (Kind::Label, text) => format!("expected {expected} before {}", quote(text)),
            (_, text) => format!("expected {expected}, but found {}", quote(text)),
        }
    }
}

pub(super) struct Lexer<'a> {
    pub input: &'a mut Input,
    chunk: Rc<String>,
    at: usize,
    line: u64,
    ahead: VecDeque<Token>,
}

impl<'a> Lexer<'a> {
    pub fn new(input: &'a mut Input) -> Self {
        Self { input, chunk: Rc::default(), at: 0, line: 1, ahead: VecDeque::new() }
    }

    /// The token `skip` places past the next one.
    #[inline]
    pub fn peek(&mut self, skip: usize) -> Result<&Token, Error> {
        while self.ahead.len() <= skip {
            let token = self.scan()?;
            self.ahead.push_back(token);
        }
        Ok(&self.ahead[skip])
    }

    #[inline]
    pub fn take(&mut self) -> Result<Token, Error> {
        self.ahead.pop_front().map_or_else(|| self.scan(), Ok)
    }

    fn scan(&mut self) -> Result<Token, Error> {
        let mut continues_range = false;
        let (kind, length, used) = loop {
            let rest = &self.chunk.as_bytes()[self.at..];
            match rest.first() {
                Some(b'\\') => {
                    let length = memchr::memchr(b'\n', rest).unwrap_or(rest.len());
                    continues_range |= rest[..length].trim_ascii_end() == RANGE_COMMENT.as_bytes();
                    self.at += length;
                }
                Some(&byte @ ..=b' ') => {
                    self.line += u64::from(byte == b'\n');
                    self.at += 1;
                }
                Some(_) => break first_token(&self.chunk[self.at..]),
                None => {
                    let Some(chunk) = self.input.next_chunk()? else {
                        self.line = self.input.last_line();
                        break (Kind::EndOfFile, 0, 0);
                    };
                    (self.at, self.line) = (0, chunk.first_line);
                    self.chunk = Rc::new(without_typography(chunk.text));
                }
            }
        };
        let span = self.at..self.at + length;
        self.at += used;
        Ok(Token { kind, line: self.line, continues_range, chunk: Rc::clone(&self.chunk), span })
    }
}

/// Text pasted from a document holds look-alikes of spaces and operators. Left in, they would
/// become parts of names and change the model in silence.
fn without_typography(text: String) -> String {
    if text.is_ascii() {
        return text;
    }
    let plain = |character: char| match character {
        '\u{2212}' | '\u{2013}' => '-',
        '≤' => '<',
        '≥' => '>',
        '\u{200b}' | '\u{feff}' => ' ',
        _ if character.is_whitespace() && !character.is_ascii() => ' ',
        _ => character,
    };
    text.chars().map(plain).collect()
}

/// The kind and length of the token that `text` starts with, and how many bytes it uses up.
fn first_token(text: &str) -> (Kind, usize, usize) {
    let (kind, length) = match text.as_bytes() {
        [b'<', b'-', b'>', ..] => (Kind::Stray, 3),
        [b'-', b'>', ..] => (Kind::Stray, 2),
        [b'+', ..] => (Kind::Sign(1.0), 1),
        [b'-', ..] => (Kind::Sign(-1.0), 1),
        [b'<', b'=', ..] | [b'=', b'<', ..] => (Kind::Relation(Relation::AtMost), 2),
        [b'>', b'=', ..] | [b'=', b'>', ..] => (Kind::Relation(Relation::AtLeast), 2),
        [b'=', b'=', ..] => (Kind::Relation(Relation::Equal), 2),
        [b'<', ..] => (Kind::Relation(Relation::AtMost), 1),
        [b'>', ..] => (Kind::Relation(Relation::AtLeast), 1),
        [b'=', ..] => (Kind::Relation(Relation::Equal), 1),
        [b'*', ..] => (Kind::Times, 1),
        [b'[' | b']' | b'^' | b':', ..] => (Kind::Stray, 1),
        _ => return first_word(text),
    };
    (kind, length, length)
}

fn first_word(text: &str) -> (Kind, usize, usize) {
    let bytes = text.as_bytes();
    let length = word_length(bytes);
    let gap = bytes[length..].iter().take_while(|&&byte| byte == b' ' || byte == b'\t').count();
    if bytes.get(length + gap) == Some(&b':') {
        return (Kind::Label, length, length + gap + 1);
    }
    let word = &text[..length];
    let number = matches!(bytes[0], b'0'..=b'9' | b'.').then(|| fast_float2::parse_partial(text));
    let (kind, length) = match number {
        // `1,5` and `1.2.3` must not pass for a number and a name, as `3x` does.
        Some(Ok((_, digits))) if matches!(bytes.get(digits), Some(b',' | b'.')) => {
            (Kind::Stray, digits + word_length(&bytes[digits..]))
        }
        Some(Ok((value, digits))) => (Kind::Number(value), digits),
        _ if is_infinity(word) => (Kind::Number(f64::INFINITY), length),
        _ if is_nan(word) => (Kind::Stray, length),
        _ => (Kind::Word, length),
    };
    (kind, length, length)
}

/// A word ends at white space or an operator, but a subscript such as `[a-b]` is part of it.
#[inline]
fn word_length(bytes: &[u8]) -> usize {
    let mut length = 0;
    loop {
        match bytes.get(length) {
            None
            | Some(..=b' ' | b'+' | b'-' | b'<' | b'>' | b'=' | b':' | b'*' | b'^' | b'\\') => {
                return length;
            }
            Some(b'[') => {
                let inside = &bytes[length + 1..];
                let end = inside.iter().position(|byte| matches!(byte, 0..=b' ' | b'[' | b']'));
                length += 1 + end.filter(|&end| inside[end] == b']').unwrap_or(0);
            }
            Some(_) => length += 1,
        }
    }
}
