//! The server's door: loopback only, our own Host and Origin, a token, and limits on size and time.

use std::io::{Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use serde_json::Value;
use sha2::{Digest, Sha256};

use super::replies::Reply;
use super::requests::Request;

const HEAD: usize = 16 << 10;
const BODY: usize = 1 << 20;
const CONNECTIONS: usize = 128;
const PATIENCE: Duration = Duration::from_secs(10);

/// The page's files, each with its name.
macro_rules! embedded {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("page/", $name)))),*] };
}

const FILES: &[(&str, &str)] = embedded![
    "app.js",
    "chart.js",
    "dom.js",
    "files.js",
    "grid.js",
    "grips.js",
    "header.js",
    "heat.js",
    "index.html",
    "jobs.js",
    "lint.js",
    "outputs.js",
    "plot.js",
    "readings.js",
    "repairs.js",
    "rules.js",
    "server.js",
    "sets.js",
    "starts.js",
    "style.css",
    "surface.js",
    "why.js",
    "widgets.js",
];

/// A request for the thread that holds the model.
pub struct Call {
    pub request: Request,
    pub reply: mpsc::Sender<Reply>,
}

pub struct Door {
    pub port: u16,
    pub token: String,
    /// Rises whenever the page would look different. Pages ask for it without waiting for the engine.
    pub version: AtomicU64,
    pub calls: mpsc::Sender<Call>,
}

struct Response(u16, &'static str, String);

fn refusal(status: u16, cause: &str) -> Response {
    Response(status, "application/json", Reply::refusal(cause).to_json())
}

fn page_file(path: &str) -> Option<Response> {
    let wanted = if path == "/" { "index.html" } else { path.strip_prefix('/')? };
    let (name, text) = FILES.iter().find(|(name, _)| *name == wanted)?;
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html",
        Some("css") => "text/css",
        _ => "text/javascript",
    };
    Some(Response(200, kind, (*text).into()))
}

impl Door {
    pub fn serve(self: Arc<Self>, listener: &TcpListener) {
        for stream in listener.incoming().flatten() {
            let door = self.clone();
            if Arc::strong_count(&door) <= CONNECTIONS {
                _ = std::thread::Builder::new().spawn(move || door.answer(stream));
            }
        }
    }

    fn answer(&self, mut stream: TcpStream) -> std::io::Result<()> {
        stream.set_nodelay(true)?;
        stream.set_write_timeout(Some(PATIENCE))?;
        let Response(status, kind, body) = self.respond(&mut stream)?;
        let policy =
            "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'";
        let head = format!(
            "HTTP/1.1 {status} {}\r\nContent-Type: {kind}; charset=utf-8\r\nContent-Length: {}\r\nConnection: close\r\nCache-Control: no-store\r\n\
             Content-Security-Policy: {policy}\r\nX-Content-Type-Options: nosniff\r\nReferrer-Policy: same-origin\r\n\r\n",
            if status == 200 { "OK" } else { "Refused" },
            body.len()
        );
        stream.write_all((head + &body).as_bytes())?;
        // Closing with bytes unread would reset the connection, and the refusal might never be seen.
        stream.shutdown(std::net::Shutdown::Write)?;
        let deadline = Instant::now() + Duration::from_secs(1);
        while status != 200 && receive(&mut stream, &mut Vec::new(), deadline).is_ok() {}
        Ok(())
    }

    fn is_own(&self, host: &str) -> bool {
        ["127.0.0.1", "localhost"].iter().any(|name| {
            host.eq_ignore_ascii_case(&format!("{name}:{}", self.port)) || (self.port == 80 && host == *name)
        })
    }

    fn respond(&self, stream: &mut TcpStream) -> std::io::Result<Response> {
        let (mut bytes, deadline) = (Vec::new(), Instant::now() + PATIENCE);
        loop {
            receive(stream, &mut bytes, deadline)?;
            let mut headers = [httparse::EMPTY_HEADER; 100];
            let mut request = httparse::Request::new(&mut headers);
            let head = match request.parse(&bytes) {
                Ok(httparse::Status::Complete(head)) if head <= HEAD => head,
                Ok(httparse::Status::Partial) if bytes.len() <= HEAD => continue,
                Ok(_) => return Ok(refusal(431, "the request's head is too large")),
                Err(_) => return Ok(refusal(400, "this is not an HTTP request")),
            };
            let all = |name: &'static str| {
                request
                    .headers
                    .iter()
                    .filter(move |h| h.name.eq_ignore_ascii_case(name))
                    .map(|h| str::from_utf8(h.value).unwrap_or("?"))
            };
            let (method, path) = (
                request.method.unwrap_or_default(),
                request.path.unwrap_or_default().split('?').next().unwrap_or_default(),
            );
            if all("host").count() != 1 || !all("host").all(|host| self.is_own(host)) {
                return Ok(refusal(403, "the Host is not this server"));
            }
            if !all("origin").all(|origin| origin.strip_prefix("http://").is_some_and(|host| self.is_own(host))) {
                return Ok(refusal(403, "the Origin is not this server"));
            }
            let Some(route) = path.strip_prefix("/api/").map(String::from) else {
                let file = page_file(path).filter(|_| method == "GET");
                return Ok(file.unwrap_or_else(|| refusal(404, "there is no such page")));
            };
            // Digests are compared, so that the time taken tells nothing about the token.
            let given = all("authorization").next().and_then(|value| value.strip_prefix("Bearer ")).unwrap_or_default();
            if Sha256::digest(given) != Sha256::digest(&self.token) {
                return Ok(refusal(401, "the token is missing or wrong; open the address that `gradus serve` printed"));
            }
            let length = match all("content-length").next().map(str::parse::<usize>) {
                _ if method != "POST" => return Ok(refusal(405, "the routes take POST")),
                Some(Ok(length)) if length <= BODY => length,
                Some(_) => return Ok(refusal(413, "the request is past the limit of 1 MB")),
                None => return Ok(refusal(411, "the request needs a Content-Length")),
            };
            while bytes.len() < head + length {
                receive(stream, &mut bytes, deadline)?;
            }
            return Ok(serde_json::from_slice(&bytes[head..head + length])
                .map_or_else(|_| refusal(400, "the body is not JSON"), |body| self.call(route, body)));
        }
    }

    fn call(&self, route: String, body: Value) -> Response {
        let (reply, replies) = mpsc::channel();
        let answer = match &*route {
            "version" => Some(Reply { version: Some(self.version.load(Ordering::Relaxed)), ..Reply::done() }),
            _ => match Request::read(route, body) {
                Ok(request) => self.calls.send(Call { request, reply }).ok().and_then(|()| replies.recv().ok()),
                Err(error) => Some(Reply::refusal(error.brief())),
            },
        };
        answer.map_or_else(
            || refusal(503, "the server is stopping"),
            |answer| Response(200, "application/json", answer.to_json()),
        )
    }
}

fn receive(stream: &mut TcpStream, bytes: &mut Vec<u8>, deadline: Instant) -> std::io::Result<()> {
    // A timeout of zero is an error, which is what a deadline that has passed should be.
    stream.set_read_timeout(Some(deadline.saturating_duration_since(Instant::now())))?;
    let mut chunk = [0; 8192];
    let count = stream.read(&mut chunk)?;
    bytes.extend_from_slice(&chunk[..count]);
    if count == 0 { Err(std::io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
}
