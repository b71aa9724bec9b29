//! The library advises in the command's flags. Python has keywords of the same names.

const PHRASES: [(&str, &str); 17] = [
    ("Use --format json to see all.", "Its attributes have all."),
    ("use --summary, or choose some with --show and --steps", "choose some `variables`, or derive fewer `steps`"),
    ("choose some with --show and --steps, or use --summary", "choose some `variables`, or derive fewer `steps`"),
    ("use --summary, or --format csv", "choose some `variables`, or derive fewer `steps`"),
    (", or --format csv", ""),
    ("--readings sets", "`readings=\"sets\"`"),
    ("--readings elements", "`readings=\"elements\"`"),
    ("--starts sets", "`starts=\"sets\"`"),
    ("`--to c`", "`export(\"c\")`"),
    ("`stream --carry`", "`carry`"),
    ("`gradus surface`", "`surface`"),
    ("with --edit", "in an edit"),
    ("--edit:", "an edit:"),
    ("--max-steps", "`max_steps`"),
    ("--max-conflicts", "`max_conflicts`"),
    ("--max-attractors", "`max_attractors`"),
    ("--time-limit", "`time_limit`"),
];

const FLAGS: [&str; 9] = ["max-edits", "max-repairs", "steps", "vary", "fix", "kinds", "points", "workers", "summary"];

/// `text` with keywords for flags. A name with a dash stands in double quotes, and stays as it is.
pub fn pythonic(text: &str) -> String {
    let reword = |part: &str| {
        let part = PHRASES.iter().fold(part.to_owned(), |part, (flags, keywords)| part.replace(flags, keywords));
        FLAGS
            .iter()
            .fold(part, |part, flag| part.replace(&format!("--{flag}"), &format!("`{}`", flag.replace('-', "_"))))
    };
    let parts =
        text.split('"').enumerate().map(|(place, part)| if place % 2 == 0 { reword(part) } else { part.into() });
    parts.collect::<Vec<_>>().join("\"")
}
