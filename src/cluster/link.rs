//! A connection between two processes, as timely sees it.
//!
//! timely's threads panic at any fault of a socket, and wait for ever on a silent one. So bytes go in frames, with an
//! empty one as a heartbeat, and a fault is recorded for the workers to find while the thread that met it sleeps.

use std::io::{self, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::Duration;

use timely::communication::allocator::zero_copy::stream::Stream;

const GOODBYE: u32 = u32::MAX;
const FRAME: usize = 1 << 20;

/// The first fault of any link of this process.
pub type Fault = Arc<OnceLock<String>>;

struct Ends {
    peer: String,
    patience: Duration,
    /// `None` after the goodbye.
    writer: Mutex<Option<TcpStream>>,
    /// With the bytes that are left of its frame.
    reader: Mutex<(BufReader<TcpStream>, u32)>,
    fault: Fault,
}

#[derive(Clone)]
pub struct Link(Arc<Ends>);

impl Link {
    pub fn new(socket: TcpStream, peer: String, patience: Duration, fault: Fault) -> io::Result<Self> {
        socket.set_read_timeout(Some(patience))?;
        socket.set_write_timeout(None)?;
        let (reader, closer) = (Mutex::new((BufReader::new(socket.try_clone()?), 0)), socket.try_clone()?);
        let link = Self(Arc::new(Ends { peer, patience, writer: Mutex::new(Some(socket)), reader, fault }));
        let beating = link.clone();
        std::thread::Builder::new().name("gradus heartbeat".into()).spawn(move || {
            while beating.0.fault.get().is_none() && beating.send(0, &[]).is_ok() {
                std::thread::sleep((patience / 5).min(Duration::from_millis(200)));
            }
            // Hanging up tells the other peers at once.
            beating.0.fault.get().map(|_| closer.shutdown(Shutdown::Both))
        })?;
        Ok(link)
    }

    fn send(&self, header: u32, bytes: &[u8]) -> io::Result<()> {
        let mut writer = self.0.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let sent = writer.as_mut().ok_or(ErrorKind::NotConnected)?.write_all(&[&header.to_le_bytes(), bytes].concat());
        writer.take_if(|_| header == GOODBYE);
        sent
    }

    fn receive(&self, buffer: &mut [u8]) -> io::Result<usize> {
        let (reader, left) = &mut *self.0.reader.lock().unwrap_or_else(PoisonError::into_inner);
        while *left == 0 {
            let mut header = [0; 4];
            reader.read_exact(&mut header)?;
            *left = u32::from_le_bytes(header);
        }
        let wanted = buffer.len().min(*left as usize);
        while *left != GOODBYE {
            match reader.read(&mut buffer[..wanted]) {
                Ok(0) => return Err(ErrorKind::UnexpectedEof.into()),
                Ok(count) => {
                    *left -= count as u32;
                    return Ok(count);
                }
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(0)
    }

    fn fail(&self, error: &io::Error) -> ! {
        self.0.fault.get_or_init(|| match error.kind() {
            ErrorKind::WouldBlock | ErrorKind::TimedOut => {
                format!("the peer {} has been silent for {} s", self.0.peer, self.0.patience.as_secs_f64())
            }
            _ => format!("the peer {} has gone", self.0.peer),
        });
        loop {
            std::thread::park();
        }
    }
}

impl Read for Link {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.receive(buffer).or_else(|error| self.fail(&error))
    }
}

impl Write for Link {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let frame = &bytes[..bytes.len().min(FRAME)];
        self.send(frame.len() as u32, frame).map_or_else(|error| self.fail(&error), |()| Ok(frame.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for Link {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(self.clone())
    }

    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        self.send(GOODBYE, &[]).or_else(|error| self.fail(&error))
    }
}
