//! Splits a data line into fields, in the free layout or the fixed one.

use std::ops::Range;

/// One more than the longest legal line has, so that a line with too many is noticed.
const MOST_FIELDS: usize = 6;
/// Where the fixed layout's fields lie, in characters from 0.
const FIXED_FIELDS: [Range<usize>; MOST_FIELDS] = [1..3, 4..12, 14..22, 24..36, 39..47, 49..61];
/// From here on a punched card held its sequence number.
const FIXED_WIDTH: usize = 72;

/// Which layout to try first. The other is tried on each line that makes no sense in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Layout {
    #[default]
    Free,
    Fixed,
}

/// The fields of a line, without a blank type at the start or blank fields at the end.
#[derive(Default)]
struct Fields<'a> {
    all: [&'a str; MOST_FIELDS],
    count: usize,
}

impl Layout {
    /// What `parse` makes of a line's fields.
    #[inline]
    pub fn parse<'a, T>(
        self,
        line: &'a str,
        parse: impl Fn(&[&'a str]) -> Result<T, String>,
    ) -> Result<T, String> {
        let parse = |fields: Fields<'a>| parse(&fields.all[..fields.count]);
        match self {
            Self::Free => parse(free(line))
                .or_else(|cause| fixed(line).and_then(|fields| parse(fields).ok()).ok_or(cause)),
            Self::Fixed => match fixed(line) {
                Some(fields) => parse(fields).or_else(|cause| parse(free(line)).or(Err(cause))),
                None => parse(free(line)),
            },
        }
    }
}

/// Control characters count as white space, the end-of-file mark of DOS among them.
#[inline]
pub(super) fn is_blank(byte: u8) -> bool {
    byte <= b' '
}

/// The words of a line.
pub(super) fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|character| character <= ' ').filter(|word| !word.is_empty())
}

#[inline]
fn free(line: &str) -> Fields<'_> {
    let bytes = line.as_bytes();
    let mut fields = Fields::default();
    let mut at = 0;
    while fields.count < MOST_FIELDS {
        while at < bytes.len() && is_blank(bytes[at]) {
            at += 1;
        }
        let start = at;
        while at < bytes.len() && !is_blank(bytes[at]) {
            at += 1;
        }
        if start == at {
            break;
        }
        fields.all[fields.count] = &line[start..at];
        fields.count += 1;
    }
    fields
}

/// The fixed layout's fields, if only spaces lie between them.
fn fixed(line: &str) -> Option<Fields<'_>> {
    // Some programs align names by bytes, and others by characters.
    let by_characters = |at| line.char_indices().nth(at).map_or(line.len(), |(byte, _)| byte);
    cut(line, |at| at.min(line.len())).or_else(|| cut(line, by_characters))
}

fn cut(line: &str, byte_at: impl Fn(usize) -> usize) -> Option<Fields<'_>> {
    let part = |span: Range<usize>| line.get(byte_at(span.start)..byte_at(span.end));
    let is_gap = |span| part(span).is_some_and(|gap| gap.bytes().all(|byte| byte == b' '));
    let mut fields = Fields::default();
    let (mut end, mut filled) = (0, 0);
    for (place, span) in FIXED_FIELDS.into_iter().enumerate() {
        let field = part(span.clone())?.trim_matches(' ');
        if !is_gap(end..span.start) || field.bytes().any(|byte| byte < b' ') {
            return None;
        }
        end = span.end;
        fields.all[filled] = field;
        filled += usize::from(place > 0 || !field.is_empty());
        if !field.is_empty() {
            fields.count = filled;
        }
    }
    is_gap(end..FIXED_WIDTH).then_some(fields)
}
