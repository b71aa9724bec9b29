//! `--hosts` and `gradus worker`

use std::path::PathBuf;
use std::time::Duration;

use crate::cli::{Status, open, terminal};
use crate::{Error, Options, Result};

#[derive(clap::Args)]
#[command(next_help_heading = "Cluster")]
pub struct Cluster {
    /// Share the work among the processes in FILE: one HOST:PORT to a line, the first process first
    #[arg(long, value_name = "FILE")]
    hosts: Option<PathBuf>,
    /// A file that holds the cluster's secret [default: the variable GRADUS_SECRET]
    #[arg(long, value_name = "FILE", requires = "hosts")]
    secret_file: Option<PathBuf>,
    /// How records are encoded between processes
    #[arg(long, value_enum, default_value = "bincode", requires = "hosts")]
    wire: Wire,
    /// Give up on a peer that is missing or silent for this long
    #[arg(long, value_name = "SECONDS", default_value_t = 10, requires = "hosts")]
    timeout: u64,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Wire {
    Bincode,
    Abomonation,
}

#[derive(clap::Args)]
pub struct Args {
    /// This worker's place in the list of hosts, from 1 [default: the first address that is free here]
    #[arg(long, value_name = "N")]
    index: Option<usize>,
    #[command(flatten)]
    cluster: Cluster,
}

impl Cluster {
    fn read(&self) -> Result<Option<crate::Cluster>> {
        let Some(path) = &self.hosts else { return Ok(None) };
        let text = crate::read_text(path)?;
        let hosts =
            text.lines().filter_map(|line| line.split('#').next()).map(str::trim).filter(|host| !host.is_empty());
        let no_secret =
            |_| Error::new("a cluster needs a secret").help("set GRADUS_SECRET on every host, or pass --secret-file");
        let secret = self
            .secret_file
            .as_ref()
            .map_or_else(|| std::env::var("GRADUS_SECRET").map_err(no_secret), crate::read_text)?;
        let cluster = crate::Cluster::new(hosts.map(String::from).collect(), secret.trim())
            .map_err(|error| error.in_file(path.display()))?;
        let wire = if self.wire == Wire::Abomonation { crate::Wire::Abomonation } else { crate::Wire::Bincode };
        cluster.timeout(Duration::from_secs(self.timeout)).wire(wire).map(Some)
    }

    pub fn join(&self, options: Options) -> Result<Options> {
        terminal::PROGRESS.report("waiting for the peers");
        Ok(self.read()?.into_iter().fold(options, Options::cluster))
    }

    /// Ends a derivation, which its peers have to be told.
    pub fn leave<T>(&self, derivation: T) {
        if self.hosts.is_none() {
            open::abandon(derivation);
        }
    }
}

pub fn main(args: &Args) -> Result<Status> {
    let cluster =
        args.cluster.read()?.ok_or_else(|| Error::new("a worker needs the list of hosts").help("pass --hosts FILE"))?;
    cluster.work(args.index, |news| terminal::note(news)).map(|()| Status::Yes)
}
