//! What the server refuses. The page itself is tested in `tests/browser`.

use std::io::{Read, Write};
use std::net::TcpStream;

use crate::harness::Folder;

#[test]
fn only_its_own_page_with_the_token_is_served() {
    let folder = Folder::new();
    let mut server = folder.start("serve engine.rules");
    let address = server.line();
    let (host, token) = address.trim().strip_prefix("http://").unwrap().split_once("/?token=").unwrap();
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
    let status = |request: String| {
        let (mut stream, mut response) = (TcpStream::connect(host).unwrap(), String::new());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        response[9..12].to_owned()
    };
    let edit = format!(
        "POST /api/edit HTTP/1.1\r\nHost: {host}\r\nAuthorization: Bearer {token}\r\nContent-Length: 23\r\n\r\n{{\"text\":\"drop rule R7\"}}"
    );
    let with = |header: &str| edit.replace("Content-", &format!("{header}\r\nContent-"));
    let cases = [
        (format!("GET / HTTP/1.1\r\nHost: {host}\r\n\r\n"), "200"),
        (format!("GET /../engine.rules HTTP/1.1\r\nHost: {host}\r\n\r\n"), "404"),
        ("GET / HTTP/1.1\r\nHost: other.example\r\n\r\n".into(), "403"),
        (edit.replace(host, "other.example"), "403"),
        (with("Origin: http://other.example"), "403"),
        (with("Origin: null"), "403"),
        (edit.replace(token, "wrong"), "401"),
        (edit.replace("Authorization", "Other").replace("edit", "view"), "401"),
        (edit.replace("Length: 23", "Length: 99999999"), "413"),
        (with(&format!("Long: {}", "x".repeat(20_000))), "431"),
        ("\x00\x01noise".into(), "400"),
        (with(&format!("Origin: http://{host}")), "200"),
    ];
    for (request, expected) in cases {
        assert_eq!(status(request.clone()), expected, "{request:.200}");
    }
}
