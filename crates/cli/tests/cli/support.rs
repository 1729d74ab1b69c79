//! A scratch folder in which to run the binary, and small models.

use std::fs;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// Two plants share a machine. The optimum is 26, with make_a = 6 and make_b = 4.
pub const PLANTS: &str = "\
NAME plants
OBJSENSE
    MAX
ROWS
 N profit
 G need_a
 G need_b
 L machine
COLUMNS
    make_a profit 3 need_a 1
    make_a machine 1
    make_b profit 2 need_b 1
    make_b machine 1
RHS
    rhs need_a 5 need_b 4
    rhs machine 10
ENDATA
";

/// [`PLANTS`] with a machine that is 3 too small.
pub fn infeasible() -> String {
    PLANTS.replace("machine 10", "machine 6")
}

/// [`PLANTS`] where the second plant does not use the machine.
pub fn unbounded() -> String {
    PLANTS.replace("    make_b machine 1\n", "")
}

pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// A folder that holds `text` as `model.mps`.
    pub fn with_model(text: impl AsRef<[u8]>) -> Self {
        let folder = Self::new();
        folder.write("model.mps", text);
        folder
    }

    /// A folder that holds a generated airlift as `model.mps`.
    pub fn with_airlift(sizes: &str) -> Self {
        let folder = Self::new();
        folder.run(&format!("generate airlift {sizes} -o model.mps")).expect(0);
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// The binary with the words of `line` as its arguments, and its output piped.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_triphase"));
        command.args(line.split_whitespace()).current_dir(&self.0);
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, line: &str) -> Run {
        self.command(line).output().unwrap().into()
    }
}

/// A finished run of the binary.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    /// Asserts the exit code.
    #[track_caller]
    pub fn expect(self, code: i32) -> Self {
        assert_eq!(self.code, Some(code), "{self:#?}");
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|cause| panic!("{cause}: {self:#?}"))
    }
}

#[track_caller]
pub fn assert_mentions(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in {text:?}");
    }
}

#[track_caller]
pub fn assert_near(found: &Value, expected: f64) {
    let near = |found: f64| (found - expected).abs() <= 1e-7 * expected.abs().max(1.0);
    assert!(found.as_f64().is_some_and(near), "{found}, not {expected}");
}
