//! The fields of `--format json`.

use serde_json::{Value, json};

use crate::support::{DOMAIN, RULES, SMALL, Scratch, case, steps, talplan};

#[test]
fn a_plan_has_the_steps_of_the_ipc_format_and_can_be_validated() {
    let arguments = [DOMAIN, SMALL, "--rules", RULES];
    let ipc = talplan(arguments).quiet_success();
    let text = talplan([&arguments[..], &["--format", "json"]].concat()).quiet_success();
    let json: Value = serde_json::from_str(&text).unwrap();

    let line = |step: &Value| {
        let args = step["args"].as_array().unwrap().iter().map(|arg| arg.as_str().unwrap());
        let words: Vec<_> = step["action"].as_str().into_iter().chain(args).collect();
        let [time, duration] = ["time", "duration"].map(|field| step[field].as_f64().unwrap());
        format!("{time:.3}: ({}) [{duration:.3}]", words.join(" "))
    };
    let lines: Vec<_> = json["steps"].as_array().unwrap().iter().map(line).collect();
    assert_eq!(lines, steps(&ipc));
    assert_eq!((&json["actions"], &json["rules"]), (&json!(lines.len()), &json!(RULES)));
    assert_eq!(json["metric"], json["makespan"]);
    assert!(json["statistics"]["nodes"].as_u64().unwrap() > 0);

    let scratch = Scratch::new();
    talplan(["validate", DOMAIN, SMALL, &scratch.write("plan.json", &text)]).quiet_success();
}

#[test]
fn an_error_has_its_place() {
    let [domain, problem] = case("misspelt-function");
    let run = talplan([&domain, &problem, "--format=json"]);
    let json: Value = serde_json::from_str(&run.stdout).unwrap();
    let error = &json["diagnostics"][0];
    assert_eq!(error["severity"], "error");
    assert_eq!(
        (&error["location"]["file"], &error["location"]["line"]),
        (&json!(problem), &json!(4))
    );
    assert!(error["labels"][0]["text"].as_str().unwrap().starts_with("did you mean"));
    assert_eq!((&json["steps"], &json["metric"]), (&json!([]), &Value::Null));
}

#[test]
fn a_name_with_quotes_and_line_breaks_stays_text() {
    let name = "no \"such\"\nfile\\.pddl";
    let json: Value =
        serde_json::from_str(&talplan([name, SMALL, "--format=json"]).stdout).unwrap();
    assert!(json["diagnostics"][0]["message"].as_str().unwrap().contains(name));
}
