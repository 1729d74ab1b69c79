//! Section headers, and the parallel reading of the lines between two of them.

use std::ops::Range;

use super::fields::{is_blank, words};
use crate::Error;
use crate::formats::input::{Chunk, Flow, Input, Line};
use crate::formats::text::quote;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Name,
    Sense,
    ObjectiveName,
    Rows,
    Columns,
    RightHandSides,
    Ranges,
    Bounds,
    End,
    /// Parts that no linear program has, by their plain name.
    Beyond(&'static str),
}

const QUADRATIC: Section = Section::Beyond("quadratic terms");

const KEYWORDS: [(&str, Section); 23] = [
    ("NAME", Section::Name),
    ("OBJSENSE", Section::Sense),
    ("OBJSENS", Section::Sense),
    ("OBJNAME", Section::ObjectiveName),
    ("ROWS", Section::Rows),
    // Lazy constraints bind like any others.
    ("LAZYCONS", Section::Rows),
    ("COLUMNS", Section::Columns),
    ("RHS", Section::RightHandSides),
    ("RANGES", Section::Ranges),
    ("BOUNDS", Section::Bounds),
    ("ENDATA", Section::End),
    ("QUADOBJ", QUADRATIC),
    ("QMATRIX", QUADRATIC),
    ("QSECTION", QUADRATIC),
    ("QCMATRIX", QUADRATIC),
    ("HESSIAN", QUADRATIC),
    ("CSECTION", Section::Beyond("conic constraints")),
    ("SOS", Section::Beyond("SOS constraints")),
    ("SETS", Section::Beyond("SOS constraints")),
    ("INDICATORS", Section::Beyond("indicator constraints")),
    ("GENCONS", Section::Beyond("general constraints")),
    ("PWLOBJ", Section::Beyond("piecewise-linear objectives")),
    ("USERCUTS", Section::Beyond("user cuts")),
];

/// The line that opens a section.
#[derive(Clone, Debug)]
pub(super) struct Header {
    pub section: Section,
    pub keyword: &'static str,
    /// What follows the keyword.
    pub argument: String,
    pub line: u64,
}

impl Header {
    /// Names may equal keywords, so this is only asked of lines that make no sense as data.
    pub fn parse(line: Line<'_>, current: Option<Section>) -> Option<Self> {
        let first = words(line.text).next()?;
        let &(keyword, section) = KEYWORDS.iter().find(|key| key.0.eq_ignore_ascii_case(first))?;
        let argument = line.text.split_once(first)?.1.trim_matches(|character| character <= ' ');
        let may_have_argument = match section {
            Section::Name | Section::Sense | Section::ObjectiveName if current.is_none() => true,
            _ if !line.text.starts_with(first) || current == Some(section) => false,
            Section::Beyond(_) => true,
            _ => words(argument).count() == 1,
        };
        (argument.is_empty() || may_have_argument).then(|| Self {
            section,
            keyword,
            argument: argument.to_owned(),
            line: line.number,
        })
    }
}

/// Whether a line is neither blank nor a comment.
#[inline]
pub(super) fn has_content(line: &str) -> bool {
    !line.starts_with('*') && !line.bytes().all(is_blank)
}

/// A data line, parsed. Its one name that is not looked up yet stays in the chunk.
struct Record<R> {
    line: u64,
    name: Range<u32>,
    data: R,
}

/// Reads the data lines of `section`, and returns the next header unless the file ends first.
///
/// `parse` returns a part of the line and whatever else it found, and `add` gets both.
pub(super) fn read_section<R: Send>(
    input: &mut Input,
    section: Section,
    parse: impl Fn(&str) -> Result<(&str, R), String> + Sync,
    mut add: impl FnMut(u64, &str, R) -> Result<(), String> + Send,
) -> Result<Option<Header>, Error> {
    let parse_chunk = |chunk: &Chunk| {
        let mut records = Vec::new();
        for line in chunk.lines().filter(|line| has_content(line.text)) {
            match parse(line.text) {
                Ok((name, data)) => {
                    records.push(Record { line: line.number, name: span(&chunk.text, name), data });
                }
                Err(cause) => return (records, end_of_data(chunk, line, section, cause)),
            }
        }
        (records, Flow::Continue)
    };
    input.parse_in_parallel(parse_chunk, |chunk, (records, flow)| {
        for Record { line, name, data } in records {
            if let Err(cause) = add(line, &chunk.text[name.start as usize..name.end as usize], data)
            {
                return Flow::Fault(line, cause);
            }
        }
        flow
    })
}

/// What to make of a line that `cause` keeps from being data.
#[cold]
fn end_of_data(chunk: &Chunk, line: Line<'_>, section: Section, cause: String) -> Flow<Header> {
    if let Some(header) = Header::parse(line, Some(section)) {
        return Flow::Stop(header, chunk.after(line));
    }
    let text = line.text.trim_end();
    let cause = if line.next > chunk.text.len() {
        format!("the file is cut short, in the middle of the line {}", quote(text.trim_start()))
    } else if !text.bytes().any(is_blank) {
        format!("{} is not a section of an MPS file", quote(text))
    } else {
        cause
    };
    Flow::Fault(line.number, cause)
}

/// Where `part`, which is empty or a slice of `whole`, lies in it.
#[inline]
fn span(whole: &str, part: &str) -> Range<u32> {
    let start = if part.is_empty() { 0 } else { part.as_ptr().addr() - whole.as_ptr().addr() };
    start as u32..(start + part.len()) as u32
}

/// The cause for a line whose fields are too few or too many.
#[cold]
pub(super) fn misshapen(expected: &str, fields: &[&str]) -> String {
    format!("expected {expected}, but found {}", quote(fields.join(" ").trim()))
}

/// Picks the first of a section's named sets.
#[derive(Default)]
pub(super) struct FirstSet {
    first: Option<String>,
    /// Whether the last line with a set's name named another one.
    in_other: bool,
}

impl FirstSet {
    /// Whether a line belongs to the first set. A line without a name continues the set above it.
    #[inline]
    pub fn includes(&mut self, set: &str) -> bool {
        if !set.is_empty() {
            self.in_other = self.first.get_or_insert_with(|| set.to_owned()) != set;
        }
        !self.in_other
    }

    pub fn describe_skip(&self, keyword: &str, set: &str) -> String {
        let (first, set) = (quote(self.first.as_deref().unwrap_or_default()), quote(set));
        format!("only the first {keyword} set, {first}, is used; a line of set {set} is skipped")
    }
}
