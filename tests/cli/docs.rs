//! The README and the docs show real models and real output.

use std::path::{Path, PathBuf};

use gradus::Model;

use crate::harness::{Folder, ROOT};

fn pages() -> Vec<PathBuf> {
    let docs = std::fs::read_dir(format!("{ROOT}/docs")).unwrap().flatten().map(|entry| entry.path());
    let all = docs.chain(["README.md", "CONTRIBUTING.md"].map(|name| Path::new(ROOT).join(name)));
    all.filter(|page| page.extension().is_some_and(|extension| extension == "md")).collect()
}

fn read(page: impl AsRef<Path>) -> String {
    std::fs::read_to_string(Path::new(ROOT).join(page)).unwrap()
}

/// Each fenced block, with the words after its opening fence.
fn blocks(text: &str) -> impl Iterator<Item = (&str, &str)> {
    text.split("\n```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap())
}

/// Each line with `$ ` is run, and what follows it must be printed. `...` skips lines.
fn check_transcript(folder: &Folder, block: &str) {
    for entry in format!("\n{block}").split("\n$ ").skip(1) {
        let (command, shown) = entry.split_once('\n').unwrap_or((entry, ""));
        let printed = folder.script(&format!("({}) 2>&1", command.replace("cargo run --release --", "gradus"))).out;
        let (mut rest, parts): (_, Vec<&str>) =
            (printed.trim_end(), shown.split("...").map(|part| part.trim_matches('\n')).collect());
        assert!(
            rest.starts_with(parts[0])
                && rest.ends_with(parts[parts.len() - 1])
                && (parts.len() > 1 || rest == parts[0]),
            "{command}\n{printed}"
        );
        parts.iter().for_each(|part| rest = rest.split_once(part).unwrap_or_else(|| panic!("{command}\n{printed}")).1);
    }
}

/// A page's blocks are followed in order, as a reader would. `CONTRIBUTING.md` says what each kind means.
#[test]
fn every_model_loads_and_every_transcript_is_what_gradus_prints() {
    let mut followed = 0;
    for page in pages() {
        let (text, folder) = (read(&page), Folder::new());
        folder.script("ln -s . examples").exits(0);
        for (words, block) in blocks(&text) {
            let (kind, file) = words.split_once(' ').unwrap_or((words, "model.rules"));
            match kind {
                "console" => check_transcript(&folder, block),
                "csv" => folder.write(file, format!("{block}\n")),
                "rules" => {
                    let before = std::fs::read_to_string(folder.path(file)).unwrap_or_default();
                    folder.write(file, format!("{before}{block}\n"));
                    let warnings = folder.run(&format!("run --summary {file}")).exits(0).err.replace(NO_VARIABLES, "");
                    // A controller's inputs get their values from readings.
                    assert_eq!(warnings.lines().find(|line| !line.contains("no value, so")), None);
                }
                "edits" => {
                    let replies =
                        folder.feed(&format!("live {file} --format json"), format!("{block}\nsave\n")).lines();
                    assert!(replies.iter().all(|reply| reply["ok"] == true), "{replies:?}");
                }
                _ => {
                    let is_statement = |line: &str| {
                        ["universe ", "set ", "var ", "output ", "rule "].iter().any(|word| line.starts_with(word))
                    };
                    assert!(!block.lines().any(is_statement), "an untested model in {page:?}: {block}");
                    continue;
                }
            }
            followed += 1;
        }
    }
    assert!(followed > 50);
}

/// A page may show universes and sets before any variable.
const NO_VARIABLES: &str = "warning: model.rules: the model has no variables, so there is nothing to derive\n";

#[test]
fn the_models_that_teach_have_no_fault() {
    for page in ["README.md", "docs/language.md"] {
        let (text, folder) = (read(page), Folder::new());
        let model: Vec<&str> =
            blocks(&text).filter(|(kind, _)| kind.starts_with("rules")).map(|(_, block)| block).collect();
        folder.write("model.rules", model.join("\n"));
        folder.run("lint model.rules").exits(0).says(&["0 faults"]);
    }
}

#[test]
fn each_matlab_shape_is_the_one_that_the_table_puts_beside_it() {
    let numbers = [("a", "1"), ("b", "2"), ("c", "3"), ("d", "4"), ("s", "0.5"), ("t", "0.7")];
    let set = |cell: &str| {
        let (name, parameters) = cell.trim_matches([' ', '`']).split_once('(').unwrap();
        let parameters =
            numbers.iter().fold(parameters.to_owned(), |text, (letter, number)| text.replace(letter, number));
        format!("universe u = 0..5\nset u.x = {name}({parameters}").parse::<Model>().unwrap().to_string()
    };
    let text = read("docs/imports.md");
    let rows: Vec<Vec<&str>> =
        text.lines().filter(|line| line.contains("mf([")).map(|row| row.split('|').collect()).collect();
    let rows: Vec<_> = rows.into_iter().filter(|cells| cells.len() > 2).collect();
    rows.iter().for_each(|cells| assert_eq!(set(cells[1]), set(cells[2])));
    assert_eq!(rows.len(), 13);
}

#[test]
fn every_link_leads_somewhere() {
    let anchor = |heading: &str| {
        let kept = heading.trim_start_matches('#').trim().chars().filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for page in pages() {
        for link in read(&page)
            .split("](")
            .skip(1)
            .map(|rest| rest.split(')').next().unwrap())
            .filter(|link| !link.contains("://"))
        {
            let (path, wanted) = link.split_once('#').unwrap_or((link, ""));
            let target = if path.is_empty() { page.clone() } else { page.with_file_name(path) };
            let has_heading = || read(&target).lines().any(|line| line.starts_with('#') && anchor(line) == wanted);
            assert!(target.exists() && (wanted.is_empty() || has_heading()), "{link} in {page:?}");
        }
    }
}
