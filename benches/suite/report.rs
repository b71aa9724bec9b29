//! Tables, plots, and their places in the docs.

const DOCS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/docs");

/// Three significant digits, or the whole number.
pub fn digits(x: f64) -> String {
    format!("{x:.*}", (2.0 - x.log10().floor()).clamp(0.0, 6.0) as usize)
}

pub fn time(seconds: f64) -> String {
    match seconds {
        ..1e-3 => format!("{} µs", digits(seconds * 1e6)),
        ..1.0 => format!("{} ms", digits(seconds * 1e3)),
        _ => format!("{} s", digits(seconds)),
    }
}

/// `rows` and `head` have their cells between ` | `.
pub fn table(head: &str, rows: &[String]) -> String {
    format!(
        "| {head} |\n|{}\n{}",
        "---|".repeat(head.split(" | ").count()),
        rows.iter().map(|row| format!("| {row} |\n")).collect::<String>()
    )
}

/// Replaces what stands between a section's two marks.
pub fn publish(name: &str, text: &str) {
    let (path, open) = (format!("{DOCS}/benchmarks.md"), format!("<!-- {name} -->\n"));
    let page = std::fs::read_to_string(&path).unwrap_or_default();
    if let Some((before, Some((_, after)))) =
        page.split_once(&open).map(|(before, rest)| (before, rest.split_once("<!-- end -->")))
    {
        std::fs::write(path, format!("{before}{open}{text}<!-- end -->{after}")).unwrap();
    }
}

/// A size, with the seconds of gradus and of its baseline.
pub type Point = (f64, [f64; 2]);

/// Writes panels on logarithmic axes, side by side.
pub fn plot(file: &str, panels: &[(&str, &str, &[Point])]) {
    let mut svg = format!(
        r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {0} 260" width="{0}" font-family="sans-serif" font-size="11"><rect width="{0}" height="260" fill="#fff"/>"##,
        260 * panels.len()
    );
    for (place, (axis, baseline, points)) in panels.iter().enumerate() {
        let (left, first, last) = (260.0 * place as f64 + 50.0, points[0].0, points[points.len() - 1].0);
        let (x, y) = (
            |size: f64| left + 185.0 * (size / first).ln() / (last / first).ln().max(1e-9),
            |seconds: f64| 215.0 - 25.0 * (seconds.log10() + 5.0),
        );
        for (power, label) in (-5..).zip(["10 µs", "100 µs", "1 ms", "10 ms", "100 ms", "1 s", "10 s", "100 s"]) {
            let y = y(10f64.powi(power));
            svg += &format!(
                "\n<path d=\"M{left} {y:.0}h185\" stroke=\"#e3e6ea\"/><text x=\"{}\" y=\"{:.0}\" text-anchor=\"end\">{label}</text>",
                left - 5.0,
                y + 4.0
            );
        }
        for (size, _) in *points {
            let label = if *size > 9999.0 { format!("{size:.0e}") } else { format!("{size}") };
            svg += &format!("\n<text x=\"{:.0}\" y=\"232\" text-anchor=\"middle\">{label}</text>", x(*size));
        }
        svg += &format!("\n<text x=\"{}\" y=\"250\" text-anchor=\"middle\">{axis}</text>", left + 92.0);
        for (series, (name, colour)) in
            [("gradus, whole process", "#1f5a99"), (*baseline, "#c2410c")].into_iter().enumerate()
        {
            let line: String =
                points.iter().map(|(size, seconds)| format!("{:.0},{:.0} ", x(*size), y(seconds[series]))).collect();
            svg += &format!(
                "\n<polyline points=\"{line}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"2\"/><text x=\"{left}\" y=\"{}\" fill=\"{colour}\">{name}</text>",
                14 + 14 * series
            );
        }
    }
    std::fs::write(format!("{DOCS}/{file}"), svg + "\n</svg>\n").unwrap();
}
