//! Which rules does the engine need in order to settle? Drops each in turn, asks, and takes the edit back.

use gradus::{Derivation, Result};

fn main() -> Result<()> {
    let mut engine = Derivation::new(include_str!("engine.rules").parse()?)?;
    let names: Vec<String> = engine.model().rules().map(|rule| rule.name().to_owned()).collect();
    for name in names {
        engine.edit(&format!("drop rule {name}"))?;
        if let Some(period) = engine.period().filter(|period| *period != 1) {
            println!("without {name} it cycles with period {period}");
        }
        engine.undo()?;
    }
    Ok(())
}
