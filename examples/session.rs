//! What the `gradus` command does, from a program: a session with a journal, an edit, a save, a stream and a picture.
//! It needs no default feature. It works in the folder that its argument names, or else in a temporary one.

use std::fs::{self, File};
use std::path::PathBuf;

use gradus::build::{Condition, Edit, Proposition, Rule};
use gradus::readings::Readings;
use gradus::report::{self, States};
use gradus::{Options, Result, Session, Source, Stream};

fn main() -> Result<()> {
    let temporary = || std::env::temp_dir().join(format!("gradus-example-{}", std::process::id()));
    let folder = std::env::args_os().nth(1).map_or_else(temporary, PathBuf::from);
    let (model, readings) = (folder.join("heater.rules"), folder.join("readings.csv"));
    fs::create_dir_all(&folder)?;
    fs::write(&model, include_str!("heater.rules"))?;
    fs::write(&readings, "time,room\n08:00,14.5\n09:00,18\n")?;

    // Each edit is on disk before it is acknowledged, so a crash before `save` loses nothing.
    let source = Source::new(&model).journal(folder.join("heater.journal"));
    let mut session = Session::open(source, &Options::default())?;
    session.edit("set celsius.cool = triangle(16, 18, 20)")?;
    let rule = Rule::new("top_up", Condition::is("room", "cool"), [Proposition::new("power", "full")]);
    session.apply([Edit::from(rule)])?;
    session.save()?;
    println!("{}", report::summary(session.derivation()));

    let mut stream = Stream::new(session.derivation().model().clone(), &Options::default())?;
    let summary = Readings::new(File::open(readings)?).answer(&mut stream, std::io::stdout())?;
    println!("{summary}");

    States::all(session.derivation_mut()).write_svg(File::create(folder.join("heater.svg"))?)?;
    println!("The model, its journal and its picture are in {}.", folder.display());
    Ok(())
}
