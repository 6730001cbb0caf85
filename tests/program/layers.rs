//! Imports run one way. In each folder, the files and subfolders never import each other in a
//! circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module or an item, from the crate's root.
type Name = Vec<String>;

/// The text of each module, without comments and tests.
struct Sources(BTreeMap<Name, String>);

impl Sources {
    fn read() -> Self {
        let mut sources = Self(BTreeMap::new());
        sources.add(&Path::new(super::ROOT).join("src"), &[]);
        sources
    }

    fn add(&mut self, folder: &Path, module: &[String]) {
        for path in folder
            .read_dir()
            .unwrap()
            .map(|entry| entry.unwrap().path())
        {
            let stem = path.file_stem().unwrap().to_string_lossy().into_owned();
            let name = if stem == "mod" || stem == "lib" {
                module.to_vec()
            } else {
                [module, std::slice::from_ref(&stem)].concat()
            };
            if path.is_dir() && stem != "tests" {
                self.add(&path, &name);
            } else if path.extension().is_some_and(|extension| extension == "rs") && stem != "tests"
            {
                let text = std::fs::read_to_string(&path).unwrap();
                let code = text.lines().take_while(|line| *line != "mod tests {");
                self.0.insert(
                    name,
                    code.filter(|line| !line.trim().starts_with("//"))
                        .collect::<Vec<_>>()
                        .join(" "),
                );
            }
        }
    }

    /// The paths into this crate that a module spells out, with the braces of `use` multiplied out.
    fn paths(&self, module: &Name) -> Vec<Name> {
        let spaced = self.0[module]
            .replace("::{", " ( ")
            .replace("::", " : ")
            .replace('}', " ) ")
            .replace([',', ';'], " , ");
        let words =
            spaced.split(|letter: char| !(letter.is_alphanumeric() || "_:,()".contains(letter)));
        let mut paths = Vec::new();
        let mut groups = Vec::<Name>::new();
        let mut path = Name::new();
        let mut continues = false;
        for word in words.filter(|word| !word.is_empty()) {
            match word {
                ":" => {}
                "(" => groups.push(std::mem::take(&mut path)),
                _ if continues => path.push(word.split(['(', ')']).next().unwrap().into()),
                _ => {
                    paths.push(std::mem::take(&mut path));
                    match word {
                        ")" => _ = groups.pop(),
                        "," => {}
                        _ => {
                            path = groups
                                .last()
                                .into_iter()
                                .flatten()
                                .cloned()
                                .chain(word.rsplit('(').next().map(Into::into))
                                .collect()
                        }
                    }
                }
            }
            continues = word == ":";
        }
        let absolute = |path: Name| match path.first()?.as_str() {
            _ if path.len() < 2 => None,
            "crate" => Some(path[1..].to_vec()),
            "super" => Some([&module[..module.len() - 1], &path[1..]].concat()),
            child => self
                .0
                .contains_key(&[&module[..], &[child.into()]].concat())
                .then(|| [&module[..], &path].concat()),
        };
        paths.into_iter().filter_map(absolute).collect()
    }

    /// The module that defines an item, through any re-exports.
    fn home(&self, item: &[String]) -> Name {
        let depth = (0..=item.len())
            .rfind(|&depth| self.0.contains_key(&item[..depth]))
            .unwrap();
        let module = item[..depth].to_vec();
        let name = item.get(depth);
        let is_below = |path: &Name| {
            path.last() == name && path.len() > depth + 1 && path.starts_with(&module)
        };
        self.paths(&module)
            .into_iter()
            .find(is_below)
            .map_or(module.clone(), |path| self.home(&path))
    }

    /// Pairs of neighbours in a folder, of which the first imports from the second.
    fn imports(&self) -> BTreeSet<(Name, Name)> {
        let between = |from: &Name, to: Name| {
            let fork = from.iter().zip(&to).position(|(a, b)| a != b)?;
            Some((from[..=fork].to_vec(), to[..=fork].to_vec()))
        };
        let of = |from| {
            self.paths(from)
                .into_iter()
                .filter_map(move |path| between(from, self.home(&path)))
        };
        self.0.keys().flat_map(of).collect()
    }
}

/// What is left after removing every import that cannot be part of a circle.
fn circles(mut imports: BTreeSet<(Name, Name)>) -> Vec<String> {
    loop {
        let before = imports.clone();
        imports.retain(|(from, to)| {
            before.iter().any(|other| other.0 == *to) && before.iter().any(|other| other.1 == *from)
        });
        if imports.len() == before.len() {
            return imports
                .iter()
                .map(|(from, to)| format!("{} → {}", from.join("::"), to.join("::")))
                .collect();
        }
    }
}

#[test]
fn no_imports_run_in_a_circle() {
    assert_eq!(circles(Sources::read().imports()), [""; 0]);
}

#[test]
fn a_circle_through_a_re_export_is_seen() {
    let name = |path: &str| {
        path.split_terminator('/')
            .map(String::from)
            .collect::<Name>()
    };
    let sources = [
        ("", ""),
        ("a", "pub use c::{X, Y};"),
        ("a/b", "use super::{Y, c};"),
        ("a/c", "fn f() { g(crate::a::b::h()) }"),
    ];
    let imports = Sources(sources.map(|(path, text)| (name(path), text.into())).into()).imports();
    assert_eq!(circles(imports), ["a::b → a::c", "a::c → a::b"]);
}

#[test]
fn each_top_module_imports_only_those_declared_before_it() {
    let sources = Sources::read();
    let place = |module: &Name| {
        sources.0[&Name::new()]
            .find(&format!("mod {};", module[0]))
            .unwrap()
    };
    for (from, to) in sources
        .imports()
        .into_iter()
        .filter(|(from, _)| from.len() == 1)
    {
        assert!(place(&to) < place(&from), "{from:?} imports {to:?}");
    }
}

#[test]
fn one_file_knows_serde_yaml() {
    let users: Vec<Name> = Sources::read()
        .0
        .into_iter()
        .filter(|(_, text)| text.contains("serde_yaml"))
        .map(|(name, _)| name)
        .collect();
    assert_eq!(users, [["scenario", "text", "yaml"]]);
}
