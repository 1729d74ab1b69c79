//! Shell completions and the man pages.

use crate::support::{Folder, assert_mentions};

#[test]
fn each_shell_completes_commands_and_options() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = folder.run(&format!("completions {shell}")).expect(0).stdout;
        assert_mentions(&script, &["inspect", "airlift", "relax-integers"]);
    }
    assert_mentions(&folder.run("completions dos").expect(2).stderr, &["'dos'", "bash"]);
}

#[test]
fn each_command_has_a_man_page() {
    let folder = Folder::new();
    assert_mentions(&folder.run("man").expect(0).stdout, &[".TH triphase 1", "Exit codes"]);
    folder.run("man -o share/man1").expect(0);
    assert_mentions(&folder.read("share/man1/triphase-solve.1"), &[r"\-\-time\-limit"]);
    assert_mentions(&folder.read("share/man1/triphase-generate-roads.1"), &[r"\-\-zones"]);
    folder.write("file", "");
    assert_mentions(&folder.run("man -o file").expect(1).stderr, &["error: file: "]);
}
