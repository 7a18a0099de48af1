//! The HTTP side of `--live`: who may ask, and for what.
//!
//! The server listens on the loopback address only. Other users of the machine, and pages on the
//! web, are kept out by a secret in the path. A page that has pointed its own host name at the
//! loopback address is kept out by the `Host` header as well.

use std::io;
use std::net::{Ipv4Addr, TcpListener};

use tiny_http::{Header, Method, Response};

const SECRET_BYTES: usize = 16;

/// What the page can ask for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Request {
    Page,
    /// Make up to this many moves of the search.
    Step(usize),
    Backtrack,
}

pub struct Server {
    http: tiny_http::Server,
    port: u16,
    secret: String,
}

impl Server {
    /// Listens on a port of the loopback address; 0 lets the system choose one.
    pub fn bind(port: u16) -> io::Result<Server> {
        let mut random = [0; SECRET_BYTES];
        getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;
        let secret = random.iter().map(|byte| format!("{byte:02x}")).collect();
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))?;
        let port = listener.local_addr()?.port();
        let http = tiny_http::Server::from_listener(listener, None).map_err(io::Error::other)?;
        Ok(Server { http, port, secret })
    }

    pub fn url(&self) -> String {
        format!("http://{}:{}/{}/", Ipv4Addr::LOCALHOST, self.port, self.secret)
    }

    /// Answers requests one at a time, until the listener fails. `answer` gives the page for
    /// [`Request::Page`] and JSON for the others, or else a sentence on what went wrong.
    pub(super) fn serve(
        &self,
        mut answer: impl FnMut(Request) -> Result<String, String>,
    ) -> io::Error {
        loop {
            let incoming = match self.http.recv() {
                Ok(incoming) => incoming,
                Err(error) => return error,
            };
            let (status, kind, body) = match self.admit(&incoming).map(|it| (it, answer(it))) {
                Some((Request::Page, Ok(page))) => (200, "text/html", page),
                Some((_, Ok(json))) => (200, "application/json", json),
                Some((_, Err(reason))) => (500, "text/plain", reason),
                None => (404, "text/plain", "Open the address that talplan printed.".to_owned()),
            };
            let mut response = Response::from_data(body).with_status_code(status);
            for (name, value) in [
                ("Content-Type", &*format!("{kind}; charset=utf-8")),
                ("Cache-Control", "no-store"),
                ("X-Content-Type-Options", "nosniff"),
                ("X-Frame-Options", "DENY"),
            ] {
                response.add_header(Header::from_bytes(name, value).expect("headers are ASCII"));
            }
            // A browser that has gone away is no reason to stop.
            _ = incoming.respond(response);
        }
    }

    fn admit(&self, incoming: &tiny_http::Request) -> Option<Request> {
        let host =
            incoming.headers().iter().find(|header| header.field.equiv("Host"))?.value.as_str();
        // The port is not compared, since a tunnel may change it.
        let name = host.split_once(':').map_or(host, |(name, _)| name);
        let (secret, request) = incoming.url().strip_prefix('/')?.split_once('/')?;
        if !matches!(name, "127.0.0.1" | "localhost") || !same_secret(secret, &self.secret) {
            return None;
        }
        match (incoming.method(), request) {
            (Method::Get, "") => Some(Request::Page),
            (Method::Post, "backtrack") => Some(Request::Backtrack),
            (Method::Post, _) => {
                request.strip_prefix("step?count=")?.parse().ok().map(Request::Step)
            }
            _ => None,
        }
    }
}

/// Takes as long wherever the first difference lies.
fn same_secret(given: &str, secret: &str) -> bool {
    let difference = given.bytes().zip(secret.bytes()).fold(0, |bits, (a, b)| bits | (a ^ b));
    given.len() == secret.len() && difference == 0
}
