//! HTTP by hand: a server that stands for another site, and a client that can misbehave.

use crate::support::Server;
use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

pub(super) struct Mock {
    /// Host and port.
    pub(super) address: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Mock {
    /// `answer` gets the path, and gives all that is sent back. The connection stays open until the client closes it.
    pub(super) fn start(answer: impl Fn(&str) -> String + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let mock = Self { address: listener.local_addr().unwrap().to_string(), requests: Arc::default() };
        let requests = Arc::clone(&mock.requests);
        let answer = Arc::new(answer);
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let requests = Arc::clone(&requests);
                let answer = Arc::clone(&answer);
                thread::spawn(move || {
                    let mut reader = BufReader::new(&stream);
                    let mut line = String::new();
                    reader.read_line(&mut line)?;
                    let request = line.trim_end_matches(" HTTP/1.1\r\n");
                    requests.lock().unwrap().push(request.to_owned());
                    (&stream).write_all(answer(request.split(' ').nth(1).unwrap()).as_bytes())?;
                    reader.read_to_end(&mut Vec::new())
                });
            }
        });
        mock
    }

    /// The method and path of each request so far.
    pub(super) fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

pub(super) fn ok(media_type: &str, body: &str) -> String {
    format!("HTTP/1.1 200 OK\r\nContent-Type: {media_type}\r\nContent-Length: {}\r\n\r\n{body}", body.len())
}

pub(super) fn redirect(status: u16, to: &str) -> String {
    format!("HTTP/1.1 {status} Elsewhere\r\nLocation: {to}\r\nContent-Length: 0\r\n\r\n")
}

/// A connection on which `text` has been sent.
pub(super) fn connect(server: &Server, text: &str) -> TcpStream {
    let mut stream = TcpStream::connect(server.address()).unwrap();
    stream.set_read_timeout(Some(Duration::from_secs(120))).unwrap();
    stream.write_all(text.as_bytes()).unwrap();
    stream
}

/// Sends a query or an update, and does not wait for the answer.
pub(super) fn begin(server: &Server, kind: &str, text: &str) -> TcpStream {
    let headers = format!("Host: localhost\r\nConnection: close\r\nContent-Type: application/sparql-{kind}");
    connect(server, &format!("POST /sparql HTTP/1.1\r\n{headers}\r\nContent-Length: {}\r\n\r\n{text}", text.len()))
}
