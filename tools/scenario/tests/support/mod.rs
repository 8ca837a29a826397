//! Finding the project's scenario files, and the cases in them.

use std::fs;
use std::path::{Path, PathBuf};

pub fn checkout() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap()
}

/// Every scenario file in a folder of the checkout, and in those below it.
pub fn files_under(folder: impl AsRef<Path>) -> Vec<PathBuf> {
    let mut files = Vec::new();
    for entry in fs::read_dir(checkout().join(folder)).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            files.extend(files_under(&path));
        } else if path.extension().is_some_and(|extension| extension == "scn") {
            files.push(path);
        }
    }
    files.sort();
    files
}

/// Each scenario's name, with its statements.
pub fn scenarios(path: &Path) -> Vec<(String, String)> {
    let text = format!("\n{}", fs::read_to_string(path).unwrap());
    let split = |case: &str| case.split_once('\n').map(|(name, body)| (name.into(), body.into()));
    text.split("\nscenario ").skip(1).filter_map(split).collect()
}
