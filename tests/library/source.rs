//! What the library's source may not hold, and the direction of imports.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use ecprove_tests::project;

/// Each file below `directory` with its code, without comments or tests.
fn sources(directory: &Path) -> Vec<(PathBuf, String)> {
    let mut files = Vec::new();
    for path in fs::read_dir(directory)
        .unwrap()
        .map(|it| it.unwrap().path())
    {
        if path.is_dir() {
            files.extend(sources(&path));
        } else if !path.to_string_lossy().ends_with("tests.rs") {
            let text = fs::read_to_string(&path).unwrap();
            let lines = text.lines().take_while(|line| *line != "mod tests {");
            let code = lines.filter(|line| !line.trim_start().starts_with("//"));
            files.push((path, Vec::from_iter(code).join("\n")));
        }
    }
    files
}

#[test]
fn only_the_command_line_names_a_flag_or_reads_a_variable() {
    let (root, mut offenders) = (project("prover/src"), Vec::new());
    for (path, code) in sources(&root) {
        let path = path.strip_prefix(&root).unwrap().to_owned();
        // A search's description is the key of its saved files, and no message.
        let (before, after) = code.split_once("fn description").unwrap_or((&code, ""));
        let code = format!(
            "{before}{}",
            after.split_once("\n    }").unwrap_or_default().1
        );
        let is_flag = |(at, _): (usize, &str)| code.as_bytes()[at + 2].is_ascii_lowercase();
        if code.match_indices("--").any(is_flag) || code.contains("env::var") {
            offenders.push(path);
        }
    }
    let (commands, library): (Vec<_>, Vec<_>) =
        offenders.iter().partition(|it| it.starts_with("cli"));
    assert!(!commands.is_empty() && library.is_empty(), "{library:?}");
}

/// The longest start of `path` that is one of the modules.
fn module_of(mut path: Vec<String>, modules: &BTreeSet<Vec<String>>) -> Vec<String> {
    while !modules.contains(&path) {
        path.pop();
    }
    path
}

#[test]
fn imports_run_one_way() {
    for folder in ["cli", "methods/cm", "arith/vector"] {
        assert_no_circle(folder);
    }
}

fn assert_no_circle(folder: &str) {
    let root = project("prover/src").join(folder);
    let absolute = format!("crate::{}::", folder.replace('/', "::"));
    let files = BTreeMap::from_iter(sources(&root).into_iter().map(|(path, code)| {
        let path = path.strip_prefix(&root).unwrap().with_extension("");
        let names = path.iter().map(|name| name.to_string_lossy().into_owned());
        (Vec::from_iter(names.filter(|name| name != "mod")), code)
    }));
    let modules = BTreeSet::from_iter(files.keys().cloned());
    let mut imports = BTreeMap::from_iter(files.iter().map(|(module, code)| {
        let parent = module.split_last().map_or(&[][..], |(_, parent)| parent);
        let children = modules
            .iter()
            .filter(|it| it.starts_with(module) && *it != module);
        let mut imported = BTreeSet::from_iter(children.cloned());
        // The `super` of the folder's own mod.rs is outside it.
        let relative = (!module.is_empty()).then_some(("super::", parent));
        for (prefix, base) in relative.into_iter().chain([(&*absolute, &[][..])]) {
            for rest in code.split(prefix).skip(1) {
                let rest = rest.split(';').next().unwrap();
                let (stem, list) = rest.split_once('{').unwrap_or(("", rest));
                for item in list.split(',').map(|item| format!("{stem}{}", item.trim())) {
                    let names = item
                        .split("::")
                        .map(|name| name.trim_end_matches('}').into());
                    let path = base.iter().cloned().chain(names).collect();
                    imported.insert(module_of(path, &modules));
                }
            }
        }
        (module.clone(), imported)
    }));
    let imports_a_sibling = |(module, imported): (&Vec<_>, &BTreeSet<Vec<_>>)| {
        imported.iter().any(|it| !it.starts_with(module))
    };
    assert!(imports.iter().any(imports_a_sibling), "{folder}");
    // Modules that import none of the rest are taken away, until only circles are left.
    while let Some(leaf) = (imports.iter())
        .find(|(_, imported)| !imported.iter().any(|it| imports.contains_key(it)))
        .map(|(module, _)| module.clone())
    {
        imports.remove(&leaf);
    }
    assert!(imports.is_empty(), "{folder}: {:?}", imports.keys());
}
