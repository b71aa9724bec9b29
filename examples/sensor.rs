//! A simulated day in a greenhouse, piped through its controller: one reading in, one vent setting out.

use gradus::{Options, Result, Stream};

fn main() -> Result<()> {
    let mut stream = Stream::new(include_str!("greenhouse.rules").parse()?, &Options::default())?;
    let (air, humidity) = (stream.column("air")?, stream.column("humidity")?);
    for hour in 0..24 {
        let sun = (f64::from(hour - 9) / 24.0 * std::f64::consts::TAU).sin();
        let (celsius, percent) = (20.0 + 13.0 * sun, 65.0 - 25.0 * sun);
        stream.push(None, &[stream.number(air, celsius)?, stream.number(humidity, percent)?])?;
        for row in stream.flush()? {
            let vent = row.values[0].as_ref().map_or("no rule fired".into(), |vent| format!("{:.5}", vent.to_string()));
            println!("{hour:02}:00  {celsius:4.1} °C  {percent:2.0} %  vent {vent}");
        }
    }
    Ok(())
}
