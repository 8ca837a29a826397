//! The header is what the source gives, compiles without a warning, and keeps every promise of the
//! golden file. With `STRIKEBOOK_BLESS=1` the tests write both files, but never to allow a break.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::{env, fs};

const BLESS: &str = "STRIKEBOOK_BLESS";

fn in_crate(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

static HEADER: LazyLock<String> = LazyLock::new(|| {
    let config = cbindgen::Config::from_file(in_crate("cbindgen.toml")).unwrap();
    let builder = cbindgen::Builder::new().with_config(config).with_src(in_crate("src/lib.rs"));
    let mut text = Vec::new();
    builder.generate().unwrap().write(&mut text);
    String::from_utf8(text).unwrap()
});

fn keep_current(path: &str, text: &str) {
    if env::var_os(BLESS).is_some() {
        fs::write(in_crate(path), text).unwrap();
    }
    let is_current = fs::read_to_string(in_crate(path)).unwrap() == text;
    assert!(is_current, "{path} is stale: run {BLESS}=1 cargo test -p strikebook-capi header");
}

/// Builds a program that includes the header twice, runs it, and gives what it prints.
fn run(standard: &str, body: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("strikebook.h"), &*HEADER).unwrap();
    let includes = "#include \"strikebook.h\"\n".repeat(2) + "#include <stdio.h>\n";
    fs::write(folder.path().join("main.c"), format!("{includes}int main(void) {{\n{body}}}\n"))
        .unwrap();
    let built = Command::new("cc")
        .arg(standard)
        .args(["-Wall", "-Wextra", "-pedantic", "-Werror", "main.c", "-o", "program"])
        .current_dir(&folder)
        .output()
        .expect("Rust links with cc");
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    String::from_utf8(Command::new(folder.path().join("program")).output().unwrap().stdout).unwrap()
}

/// Statements that print each constant, type, field and function of the header.
fn probe() -> String {
    let (mut body, mut within, mut function) = (String::new(), "", String::new());
    let mut print = |format: String, values: String| {
        writeln!(body, "printf(\"{format}\\n\"{values});").unwrap();
    };
    let is_code = |line: &&str| !line.is_empty() && !line.starts_with("//");
    for line in HEADER.lines().map(str::trim).filter(is_code) {
        let words: Vec<_> = line.split([' ', ';', ',']).filter(|word| !word.is_empty()).collect();
        match words[..] {
            ["#define", name, _] | [name, "=", _]
                if name.starts_with("SB_") && !name.contains('(') =>
            {
                print(format!("constant {name}: %lld"), format!(", (long long){name}"));
            }
            ["typedef", "struct", name, "{"] => {
                within = name;
                print(format!("struct {name}: %zu"), format!(", sizeof({name})"));
            }
            ["}", ..] => within = "",
            // A later version may give reserved bytes a meaning.
            _ if line.starts_with("uint8_t reserved[") => {}
            _ if !within.is_empty() => {
                let name =
                    words[words.len() - 1].trim_start_matches('*').split('[').next().unwrap();
                let declaration = line.trim_end_matches(';');
                print(
                    format!("field {within}.{name}: at %zu, %zu bytes, {declaration}"),
                    format!(", offsetof({within}, {name}), sizeof((({within} *)0)->{name})"),
                );
            }
            ["typedef", "enum", ..] => {}
            ["typedef", ..] => print(line.trim_end_matches(';').into(), String::new()),
            _ if !function.is_empty() || (line.contains('(') && line.ends_with([',', ';'])) => {
                function.extend([line, " "]);
                if let Some(whole) = function.strip_suffix("; ") {
                    let name = whole.split('(').next().unwrap().rsplit([' ', '*']).next().unwrap();
                    print(format!("function {name}: {whole}"), String::new());
                    function.clear();
                }
            }
            _ => {}
        }
    }
    body
}

static ABI: LazyLock<String> = LazyLock::new(|| run("-std=c99", &probe()));

/// The lines of `old` that `new` does not honour. A struct may grow, and so may the minor version.
fn breaks<'a>(old: &'a str, new: &str) -> Vec<&'a str> {
    let number = |line: &str| {
        let (name, value) = line.split_once(": ")?;
        let may_grow = name.starts_with("struct ") || name == "constant SB_ABI_MINOR";
        Some((name.to_owned(), value.parse::<u32>().ok().filter(|_| may_grow)?))
    };
    let grew = |old, new| number(old).zip(number(new)).is_some_and(|(a, b)| a.0 == b.0 && a < b);
    let is_kept = |old| new.lines().any(|new| new == old || grew(old, new));
    old.lines().filter(|&line| !is_kept(line)).collect()
}

#[test]
fn the_header_is_current() {
    keep_current("include/strikebook.h", &HEADER);
}

#[test]
#[cfg(target_pointer_width = "64")]
fn the_golden_file_still_holds() {
    let path = format!("tests/golden/abi-v{}.txt", strikebook_capi::SB_ABI_MAJOR);
    let golden = fs::read_to_string(in_crate(&path)).unwrap();
    assert_eq!(breaks(&golden, &ABI), [""; 0], "programs that are built already would break");
    let minor = format!("constant SB_ABI_MINOR: {}\n", strikebook_capi::SB_ABI_MINOR);
    let is_same = golden.lines().count() == ABI.lines().count();
    assert!(is_same || !golden.contains(&minor), "the ABI has grown: raise SB_ABI_MINOR");
    keep_current(&path, &ABI);
}

#[test]
fn only_growth_is_not_a_break() {
    let old = "struct sb_a: 8\nconstant SB_B: 1\nfield sb_a.c: at 4\n";
    assert_eq!(breaks(old, &format!("{}function d", old.replace('8', "16"))), [""; 0]);
    assert_eq!(breaks(old, &old.replace('8', "4")), ["struct sb_a: 8"]);
    assert_eq!(breaks(old, &old.replace('1', "2")), ["constant SB_B: 1"]);
    assert_eq!(breaks(old, &old.replace('4', "6")), ["field sb_a.c: at 4"]);
}

#[test]
fn every_struct_begins_with_its_size() {
    let lines: Vec<_> = ABI.lines().collect();
    let structs: Vec<_> = lines.windows(2).filter(|pair| pair[0].starts_with("struct ")).collect();
    assert_eq!(structs.len(), HEADER.matches("\n  uint32_t size;").count());
    assert!(structs.iter().all(|pair| pair[1].ends_with(".size: at 0, 4 bytes, uint32_t size")));
    let order = format!("struct sb_order: {}", size_of::<strikebook_capi::sb_order>());
    assert!(lines.contains(&&*order));
}

/// `.ci/embed` compiles it as C++, so that these tests need no C++ compiler.
#[test]
fn c11_sees_the_same_layout() {
    assert_eq!(run("-std=c11", &probe()), *ABI);
}

#[test]
fn a_library_is_compatible_if_only_its_minor_version_is_newer() {
    let ours = strikebook_capi::sb_abi_version();
    let check = |version| format!("printf(\"%d\", SB_ABI_COMPATIBLE({version}u));\n");
    let body: String = [ours, ours + 1, ours - 1, ours + 0x1_0000].map(check).concat();
    assert_eq!(run("-std=c99", &body), "1100");
}
