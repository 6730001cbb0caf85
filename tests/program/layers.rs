//! Imports run one way: each module uses only those declared before it in `lib.rs`.

use std::path::Path;

fn sources(path: &Path, found: &mut Vec<(String, String)>) {
    if path.file_stem().is_some_and(|name| name == "tests") {
        return;
    }
    match path.read_dir() {
        Ok(entries) => entries.for_each(|entry| sources(&entry.unwrap().path(), found)),
        Err(_) => found.extend(std::fs::read_to_string(path).map(|text| (path.display().to_string(), text))),
    }
}

#[test]
fn no_module_imports_a_later_one() {
    let source = Path::new(super::ROOT).join("src");
    let library = std::fs::read_to_string(source.join("lib.rs")).unwrap();
    let order: Vec<&str> = library.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    for (place, module) in order.iter().enumerate() {
        let mut files = Vec::new();
        [source.join(module), source.join(format!("{module}.rs"))].iter().for_each(|path| sources(path, &mut files));
        assert!(!files.is_empty(), "{module}");
        for (file, text) in &files {
            assert!(order[place + 1..].iter().all(|later| !text.contains(&format!("crate::{later}"))), "{file}");
            assert!(file.ends_with("yaml.rs") || !text.contains("serde_yaml"), "{file} uses serde_yaml");
        }
    }
}
