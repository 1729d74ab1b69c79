//! Files appear whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use crate::formats::output::{check_writable, write_file};

fn put(path: &Path, text: &str) {
    write_file(path, |out| out.write_all(text.as_bytes())).unwrap();
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a");
    put(&path, "old");
    let failed = write_file(&path, |out| {
        out.write_all(&[b'x'; 1 << 20])?;
        Err(io::Error::other("disk full"))
    });
    assert!(failed.unwrap_err().to_string().ends_with("a: cannot be written: disk full"));
    check_writable(&folder.path().join("b")).unwrap();
    assert_eq!(fs::read_to_string(&path).unwrap(), "old");
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn unwritable_paths_are_found_in_advance() {
    let folder = tempfile::tempdir().unwrap();
    for (name, cause) in [
        ("missing/a", "its folder does not exist"),
        ("missing/", "its folder does not exist"),
        (".", "it is a folder"),
    ] {
        let error = check_writable(&folder.path().join(name)).unwrap_err().to_string();
        assert!(error.ends_with(cause), "{error}");
    }
}

#[cfg(unix)]
#[test]
fn links_and_permissions_survive() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = tempfile::tempdir().unwrap();
    let [link, target, plain] = ["link", "target", "plain"].map(|name| folder.path().join(name));
    let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode() & 0o777;
    symlink("target", &link).unwrap();
    put(&link, "first");
    fs::write(&plain, "").unwrap();
    assert_eq!(mode(&target), mode(&plain));
    fs::set_permissions(&target, fs::Permissions::from_mode(0o640)).unwrap();
    put(&link, "second");
    assert!(link.is_symlink());
    assert_eq!((fs::read_to_string(&target).unwrap().as_str(), mode(&target)), ("second", 0o640));
}

#[cfg(unix)]
#[test]
fn a_pipe_is_written_in_place() {
    use std::os::fd::AsRawFd;
    let (reader, writer) = io::pipe().unwrap();
    put(Path::new(&format!("/dev/fd/{}", writer.as_raw_fd())), "through");
    drop(writer);
    assert_eq!(io::read_to_string(reader).unwrap(), "through");
}
