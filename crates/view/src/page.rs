//! One HTML file with everything in it: style, script and data.
//!
//! The data is JSON that cannot end its element, and the script only ever makes text nodes of it.
//! The page's policy lets nothing else run, and lets nothing be fetched but a live search's answers.

use base64::Engine;
use serde::Serialize;
use sha2::{Digest, Sha256};

const BODY: &str = include_str!("../web/body.html");
const STYLE: &str = include_str!("../web/style.css");
const D3: &str = include_str!("../web/vendor/d3.min.js");
const D3_LICENCE: &str = include_str!("../web/vendor/LICENSE-d3.txt");

macro_rules! modules {
    ($($name:literal),* $(,)?) => {
        &[$(include_str!(concat!("../web/src/", $name, ".js"))),*]
    };
}

/// They become one script, so each follows those that it imports, and exported names must differ.
const MODULES: &[&str] = modules![
    "lookup",
    "look",
    "dom",
    "packing",
    "geometry",
    "figures",
    "seating",
    "graph",
    "roads",
    "motion",
    "detours",
    "arrangement",
    "world",
    "paint-lines",
    "paint",
    "player",
    "legend",
    "details",
    "stage",
    "lists",
    "gantt",
    "curves",
    "timeline",
    "controls",
    "live",
    "main",
];

/// Where a page may send requests.
#[derive(Clone, Copy)]
pub(crate) enum Requests {
    Nowhere,
    ToItsServer,
}

pub(crate) fn page(data: &impl Serialize, requests: Requests) -> String {
    // A browser hashes a script as it has parsed it, with no carriage returns left by a checkout.
    let (script, style) = (script().replace('\r', ""), STYLE.replace('\r', ""));
    let connect = match requests {
        Requests::Nowhere => "'none'",
        Requests::ToItsServer => "'self'",
    };
    let policy = format!(
        "default-src 'none'; script-src '{}'; style-src '{}'; img-src data:; \
         connect-src {connect}; base-uri 'none'; form-action 'none'",
        digest(&script),
        digest(&style),
    );
    let data = json(data).replace('<', "\\u003c");
    format!(
        "<!doctype html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
         <meta http-equiv=\"Content-Security-Policy\" content=\"{policy}\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <meta name=\"referrer\" content=\"no-referrer\">\n\
         <link rel=\"icon\" href=\"data:,\">\n<title>talplan</title>\n<style>{style}</style>\n\
         <body>\n{BODY}<script id=\"scene\" type=\"application/json\">{data}</script>\n\
         <script>{script}</script>\n</html>\n"
    )
}

pub(crate) fn json(data: &impl Serialize) -> String {
    serde_json::to_string(data).expect("scenes hold only lists, records, numbers and text")
}

fn script() -> String {
    let own: String = MODULES.iter().map(|module| enclosed(module)).collect();
    format!("/*\n{D3_LICENCE}*/\n{D3}\n(() => {{\n\"use strict\";\n{own}}})();\n")
}

/// A module as a function that is called at once, and leaves its exports to the modules after it.
fn enclosed(module: &str) -> String {
    let (mut body, mut exports, mut in_import) = (String::new(), Vec::new(), false);
    for line in module.split_inclusive('\n') {
        if in_import || line.starts_with("import ") {
            in_import = !line.trim_end().ends_with(';');
        } else if let Some(declaration) = line.strip_prefix("export ") {
            exports.extend(declaration.split([' ', '(']).nth(1));
            body += declaration;
        } else {
            body += line;
        }
    }
    let exports = exports.join(", ");
    format!("const {{ {exports} }} = (() => {{\n{body}return {{ {exports} }};\n}})();\n")
}

fn digest(text: &str) -> String {
    format!("sha256-{}", base64::engine::general_purpose::STANDARD.encode(Sha256::digest(text)))
}
