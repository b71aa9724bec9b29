//! What the server refuses, and what it writes. The page itself is tested in `tests/browser`.

use std::io::{Read, Write};
use std::net::TcpStream;

use serde_json::{Value, json};

use crate::harness::{Folder, Process, ROOT};

/// A server, called as its page calls it.
struct Page {
    _server: Process,
    host: String,
    token: String,
}

impl Page {
    fn open(folder: &Folder, line: &str) -> Self {
        let mut server = folder.start(line);
        let address = server.line();
        let (host, token) = address.trim().strip_prefix("http://").unwrap().split_once("/?token=").unwrap();
        Self { _server: server, host: host.into(), token: token.into() }
    }

    fn send(&self, request: &str) -> String {
        let (mut stream, mut response) = (TcpStream::connect(&self.host).unwrap(), String::new());
        stream.write_all(request.as_bytes()).unwrap();
        stream.read_to_string(&mut response).unwrap();
        response
    }

    fn call(&self, route: &str, mut body: Value) -> Value {
        body["view"] = json!({});
        let (Self { host, token, .. }, body) = (self, body.to_string());
        let head = format!("Host: {host}\r\nAuthorization: Bearer {token}\r\nContent-Length: {}", body.len());
        let response = self.send(&format!("POST /api/{route} HTTP/1.1\r\n{head}\r\n\r\n{body}"));
        serde_json::from_str(response.split_once("\r\n\r\n").unwrap().1).unwrap()
    }

    /// The view after a call that must not be refused.
    #[track_caller]
    fn act(&self, route: &str, body: Value) -> Value {
        let reply = self.call(route, body);
        assert_eq!(reply["error"], Value::Null);
        reply["view"].clone()
    }
}

fn readings(view: &Value) -> Vec<&str> {
    view["controller"]["inputs"].as_array().unwrap().iter().map(|input| input["value"].as_str().unwrap()).collect()
}

#[test]
fn readings_and_previews_reach_neither_the_file_nor_the_journal() {
    let folder = Folder::new();
    let (text, page) = (folder.read("tipper.rules"), Page::open(&folder, "serve tipper.rules --journal journal"));
    let read = |value: &str| page.act("read", json!({"readings": [{"variable": "food", "value": value}]}));
    assert_eq!(readings(&read("8")), ["5", "8"]);
    let refused = page.call("read", json!({"readings": [{"variable": "food", "value": "3,5"}]}));
    assert!(refused["error"].as_str().unwrap().contains("a point before its decimals"));
    page.act("preview", json!({"edits": "drop rule content"}));
    assert_eq!(page.act("edit", json!({"text": "drop rule let_down"}))["ruleCount"], 2);
    page.act("preview", json!({"edits": "drop rule content"}));
    assert_eq!(readings(&page.act("save", json!({}))), ["5", "8"]);
    let dropped = "rule let_down: if service is poor or food is poor then tip is small\n";
    assert_eq!(folder.read("tipper.rules"), text.replace(dropped, ""));
    assert!(!["init", "content"].iter().any(|word| folder.read("journal").contains(word)));

    // An edit of a start value replaces the reading, and so does its undo.
    assert_eq!(readings(&page.act("edit", json!({"text": "init food = 2"}))), ["5", "2"]);
    read("9");
    assert_eq!(readings(&page.act("undo", json!({}))), ["5", "5"]);
    // A reading does not keep the set that it names from being dropped.
    page.act("edit", json!({"text": "set mark.odd = triangle(1, 2, 3)"}));
    read("odd");
    assert_eq!(readings(&page.act("edit", json!({"text": "drop set mark.odd"}))), ["5", "5"]);
    read("7");
    assert_eq!(page.act("keepReadings", json!({}))["edits"][0], "init service = 5\ninit food = 7");
}

#[test]
fn save_as_writes_beside_the_model_and_over_nothing_else() {
    let folder = Folder::new();
    folder.script(&format!("mkdir in && cp {ROOT}/tests/data/fan.fis in && touch in/empty.rules")).exits(0);
    folder.script("ln -s ../outside.rules in/link.rules").exits(0);
    let page = Page::open(&folder, "serve in/fan.fis");
    let outside = folder.path("outside.rules").display().to_string();
    for name in ["../outside", "..", "", ".hidden", "a\\b", "a\0b", &outside, "fan.fis", "empty", "link.rules"] {
        assert_eq!(page.call("saveAs", json!({"name": name}))["ok"], false, "{name}");
    }
    assert_eq!(page.call("save", json!({}))["ok"], false);
    page.act("saveAs", json!({"name": "mine"}));
    assert_eq!(page.act("edit", json!({"text": "drop rule R1"}))["file"]["saved"], false);
    assert_eq!(page.act("save", json!({}))["file"]["saved"], true);
    assert!(!folder.read("in/mine.rules").contains("rule R1"));
    folder.write("in/mine.rules", "# Someone else's now.\n");
    assert_eq!(page.call("save", json!({}))["ok"], false);
    assert_eq!(folder.read("in/mine.rules"), "# Someone else's now.\n");
    assert_eq!(folder.script("ls -A in; ls outside*").out, "empty.rules\nfan.fis\nlink.rules\nmine.rules\n");
}

#[test]
fn only_its_own_page_with_the_token_is_served() {
    let folder = Folder::new();
    let page = Page::open(&folder, "serve engine.rules");
    let (host, token) = (&*page.host, &*page.token);
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
    let status = |request: String| page.send(&request)[9..12].to_owned();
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
