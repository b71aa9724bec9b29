//! The README and the docs show real output.

use crate::harness::{Folder, ROOT};

/// In a `console` block, each line with `$ ` is run, and what follows it must be printed. `...` skips lines.
#[test]
fn every_transcript_is_what_gradus_prints() {
    let pages = std::fs::read_dir(format!("{ROOT}/docs")).unwrap().flatten().map(|entry| entry.path());
    let mut commands = 0;
    for page in pages
        .chain([format!("{ROOT}/README.md").into()])
        .filter(|page| page.extension().is_some_and(|extension| extension == "md"))
    {
        let (text, folder) = (std::fs::read_to_string(&page).unwrap(), Folder::new());
        folder.script("ln -s . examples").exits(0);
        let blocks = text.split("```console").skip(1).map(|block| block.split("\n```").next().unwrap());
        for entry in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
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
            parts
                .iter()
                .for_each(|part| rest = rest.split_once(part).unwrap_or_else(|| panic!("{command}\n{printed}")).1);
            commands += 1;
        }
    }
    assert!(commands > 10);
}
