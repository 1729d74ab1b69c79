//! The words that have a meaning in an LP file.

use crate::model::Sense;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Section {
    Objective(Sense),
    Rows,
    Bounds,
    Integers,
    Binaries,
    End,
    /// Parts that no linear program has, by their plain name.
    Beyond(&'static str),
}

const MINIMISE: Section = Section::Objective(Sense::Minimise);
const MAXIMISE: Section = Section::Objective(Sense::Maximise);
const SEMI_CONTINUOUS: Section = Section::Beyond("semi-continuous columns");

/// The tokens that open each section. A phrase comes before any shorter one that it starts with.
pub(super) const KEYWORDS: &[(&[&str], Section)] = &[
    (&["minimize"], MINIMISE),
    (&["minimise"], MINIMISE),
    (&["minimum"], MINIMISE),
    (&["min"], MINIMISE),
    (&["maximize"], MAXIMISE),
    (&["maximise"], MAXIMISE),
    (&["maximum"], MAXIMISE),
    (&["max"], MAXIMISE),
    (&["subject", "to"], Section::Rows),
    (&["such", "that"], Section::Rows),
    (&["st"], Section::Rows),
    (&["st."], Section::Rows),
    (&["s.t."], Section::Rows),
    (&["lazy", "constraints"], Section::Rows),
    (&["bounds"], Section::Bounds),
    (&["bound"], Section::Bounds),
    (&["general", "constraints"], Section::Beyond("general constraints")),
    (&["generals"], Section::Integers),
    (&["general"], Section::Integers),
    (&["gen"], Section::Integers),
    (&["integers"], Section::Integers),
    (&["integer"], Section::Integers),
    (&["int"], Section::Integers),
    (&["binaries"], Section::Binaries),
    (&["binary"], Section::Binaries),
    (&["bin"], Section::Binaries),
    (&["semi", "-", "continuous"], SEMI_CONTINUOUS),
    (&["semis"], SEMI_CONTINUOUS),
    (&["semi"], SEMI_CONTINUOUS),
    (&["sos"], Section::Beyond("SOS constraints")),
    (&["pwlobj"], Section::Beyond("piecewise-linear objectives")),
    (&["pwl"], Section::Beyond("piecewise-linear constraints")),
    (&["user", "cuts"], Section::Beyond("user cuts")),
    (&["end"], Section::End),
];

/// Whether a keyword starts with `word`.
pub(super) fn starts_keyword(word: &str) -> bool {
    KEYWORDS.iter().any(|(phrase, _)| phrase[0].eq_ignore_ascii_case(word))
}

pub(super) fn is_infinity(word: &str) -> bool {
    word.eq_ignore_ascii_case("inf") || word.eq_ignore_ascii_case("infinity")
}

pub(super) fn is_free(word: &str) -> bool {
    word.eq_ignore_ascii_case("free")
}

pub(super) fn is_nan(word: &str) -> bool {
    word.eq_ignore_ascii_case("nan")
}
