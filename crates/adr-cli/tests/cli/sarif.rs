//! `adr check --format sarif`, against the SARIF 2.1.0 specification.

use serde_json::{Value, json};

use crate::support::{Scratch, adr, adr_with_input};

const STYLE: &str = "node N  edge A, B(N)
invariant apart: forall A(n), B(n). false
invariant \"no {B}\": no B
";

/// For each kind of object that is written, the properties that the specification requires, and the
/// others of it that may be used.
const OBJECTS: [(&str, &str, &str); 16] = [
    ("log", "version runs", "$schema"),
    ("runs", "tool results columnKind", ""),
    ("tool", "driver", ""),
    ("driver", "name", "semanticVersion rules"),
    ("rules", "id", "shortDescription fullDescription defaultConfiguration"),
    ("defaultConfiguration", "", "level"),
    ("results", "message", "ruleId ruleIndex level locations relatedLocations partialFingerprints"),
    ("locations", "", "physicalLocation logicalLocations"),
    ("relatedLocations", "", "physicalLocation logicalLocations"),
    ("physicalLocation", "artifactLocation", "region"),
    ("artifactLocation", "uri", "description"),
    ("region", "startLine", "startColumn"),
    ("logicalLocations", "", "name"),
    ("message", "text", ""),
    ("shortDescription", "text", ""),
    ("fullDescription", "text", ""),
];

fn assert_conforms(kind: &str, value: &Value) {
    match value {
        Value::Array(items) => items.iter().for_each(|item| assert_conforms(kind, item)),
        Value::Object(_) if kind == "description" => assert_conforms("message", value),
        Value::Object(prints) if kind == "partialFingerprints" => {
            assert!(prints.values().all(Value::is_string))
        }
        Value::Object(properties) => {
            let (_, required, optional) = OBJECTS.iter().find(|it| it.0 == kind).expect(kind);
            assert!(
                required.split_whitespace().all(|it| properties.contains_key(it)),
                "{kind}: {value}"
            );
            for (name, inner) in properties {
                assert!(
                    required.split(' ').chain(optional.split(' ')).any(|it| it == name),
                    "{kind}.{name}"
                );
                assert_conforms(name, inner);
            }
        }
        Value::Number(number) => {
            assert!(number.as_u64().is_some_and(|it| it > 0 || kind == "ruleIndex"))
        }
        Value::String(text) => assert!(
            match kind {
                "version" => text == "2.1.0",
                "level" => ["none", "note", "warning", "error"].contains(&&**text),
                "columnKind" => ["utf16CodeUnits", "unicodeCodePoints"].contains(&&**text),
                "uri" =>
                    text.bytes().all(|it| it.is_ascii_alphanumeric() || b"-._~/:%".contains(&it)),
                // A lone brace would start a placeholder.
                "text" =>
                    !text.is_empty()
                        && !text.replace("{{", "").replace("}}", "").contains(['{', '}']),
                _ => true,
            },
            "{kind}: {text}"
        ),
        _ => panic!("{kind} is {value}"),
    }
}

/// The results of a log that conforms.
fn results(log: &Value) -> &[Value] {
    assert_conforms("log", log);
    let results = log["runs"][0]["results"].as_array().unwrap();
    for result in results {
        let rule = &log["runs"][0]["tool"]["driver"]["rules"]
            [result["ruleIndex"].as_u64().unwrap() as usize];
        assert_eq!(rule["id"], result["ruleId"]);
    }
    results
}

#[test]
fn a_result_is_at_the_yaml_line_or_else_in_the_adr_file() {
    let scratch = Scratch::new();
    let own = scratch.write("my café.adr", format!("{STYLE}system {{ a: A(n) }}"));
    let piped =
        "// Imported from elsewhere.\nsystem { b: B(n) } // ./deploy/a b#.yaml:7: try `{m}`";
    let log = adr_with_input(&["check", &own, "-", "--format", "sarif"], piped).exits(1).json();
    let [apart, empty] = results(&log) else { panic!("{log}") };
    assert_eq!(
        apart["locations"][0]["physicalLocation"],
        json!({"artifactLocation": {"uri": "deploy/a%20b%23.yaml"}, "region": {"startLine": 7}})
    );
    assert!(apart["message"]["text"].as_str().unwrap().ends_with("try `{{m}}`"));
    let related = &apart["relatedLocations"][0]["physicalLocation"];
    let uri = related["artifactLocation"]["uri"].as_str().unwrap();
    assert!(uri.starts_with("file:///") && uri.ends_with("/my%20caf%C3%A9.adr"), "{uri}");
    assert_eq!(related["region"], json!({"startLine": 4, "startColumn": 10}));
    assert_eq!(empty["ruleId"], "no {B}");
}

#[test]
fn a_valid_system_has_an_empty_list_of_results() {
    let log =
        adr_with_input(&["check", "docs/examples/shop.adr", "-", "--format", "sarif"], "recover");
    assert!(results(&log.exits(0).json()).is_empty());
    adr(&["check", "docs/examples/shop.adr", "--format", "sarif", "--json"]).exits(2);
}
