//! What `run`, `check`, `show` and `wp` print.

use serde_json::json;

use crate::support::{Scratch, adr, adr_with_input, example, strings, titles};

const SERVED: &str = "
    node Port
    edge Client, Server, Pool(Port)
    production split: Pool(p) { a: Pool(p)  b: Pool(p) }
    production drain: Pool(p) { }
    invariant served: forall Client(p). Server(p)\n";

#[test]
fn a_violation_names_the_line_that_made_each_edge_with_its_comment() {
    let scratch = Scratch::new();
    let (style, node) = (scratch.write("style.adr", SERVED), "n".repeat(300));
    let system = format!("system {{\n  c: Client({node}) // the first client\n}}\n");
    adr_with_input(&["check", &style, "-"], &system)
        .exits(1)
        .prints("violation served(c)\n")
        .prints("--> <stdin>:2:3 made c\n   |  c: Client(nnn")
        .prints("nnn …  // the first client\n");
    let answer = adr_with_input(&["check", "--json", &style, "-"], &system).json();
    let origin = json!({"edge": "c", "file": "<stdin>", "line": 2, "column": 3, "comment": "the first client"});
    assert_eq!(answer["violations"][0]["origins"], json!([origin]));
}

#[test]
fn lists_follow_the_forest_and_not_the_reuse_of_identities() {
    let churn = "add x: Pool(u) remove x ".repeat(3000);
    let file = format!(
        "{SERVED} add z: Client(u) {churn} add y: Client(u) {churn} add b: Client(u) add a: Client(u)"
    );
    let checked = adr_with_input(&["check", "--json", "-"], &file).json();
    assert_eq!(
        titles(&checked["violations"]),
        ["served(z)", "served(y)", "served(b)", "served(a)"]
    );
    adr_with_input(&["show", "-"], &file)
        .prints("  z: Client(u)\n  y: Client(u)\n  b: Client(u)\n  a: ");
}

#[test]
fn show_tells_missing_leaves_from_empty_refinements() {
    let file = format!(
        "{SERVED} system {{ p: Pool(u) fixed s: Server(u) }} apply split to p as a, b apply drain to a remove b"
    );
    let vertex = |name, ty, production: Option<&str>, children: &[&str], missing| json!({"name": name, "type": ty, "nodes": ["u"], "production": production, "children": children, "missing": missing});
    let expected = json!({
        "edges": [{"name": "s", "type": "Server", "nodes": ["u"], "fixed": true}],
        "roots": ["p", "s"],
        "vertices": [
            vertex("p", "Pool", Some("split"), &["a", "b"], false),
            vertex("a", "Pool", Some("drain"), &[], false),
            vertex("b", "Pool", None, &[], true),
            vertex("s", "Server", None, &[], false),
        ],
    });
    assert_eq!(adr_with_input(&["show", "--json", "-"], &file).json(), expected);
    adr_with_input(&["show", "-"], &file)
        .prints("  ├─ a: Pool(u) by drain\n  └─ b: Pool(u), missing\n");
}

#[test]
fn the_story_tells_of_recoveries_and_of_steps_that_change_nothing() {
    let ran = adr_with_input(&["run", &example("server"), "-"], "recover recover").exits(0);
    ran.prints("   breaks served(c), as c: Client(u) has no Server on u\n2. recover\n   by apply restart to s")
        .prints("   heals served(c)\n3. recover\n   the graph is unchanged\n\nValid");
    adr(&["run", &example("flights")]).prints("   ~ c1: Client(_1, u3), from (u4, u1)\n");
}

#[test]
fn wp_chooses_by_name() {
    let shop = example("shop");
    let all = adr(&["wp", "--json", &shop]).json();
    assert_eq!(all["preconditions"].as_array().unwrap().len(), 5 * 3);
    let one =
        adr(&["wp", "--json", &shop, "--production", "single", "--invariant", "stored"]).json();
    assert_eq!(one["preconditions"], json!([all["preconditions"][3 * 3 + 1]]));
    adr(&["wp", &shop, "--production", "singel"]).exits(2).complains("did you mean `single`?");
    adr(&["wp", &shop, "--invariant", "x"]).exits(2).complains("there is no invariant named `x`");
}

#[test]
fn a_used_file_is_found_beside_its_user_and_read_once() {
    let scratch = Scratch::new();
    let style = scratch.write("styles/served.adr", SERVED);
    scratch.write("styles/all.adr", "use \"served.adr\"");
    let system = scratch.write(
        "system.adr",
        "use \"styles/all.adr\" use \"./styles/../styles/served.adr\" add s: Server(u)",
    );
    assert_eq!(strings(&adr(&["show", "--json", &system, &style]).exits(0).json()["roots"]), ["s"]);
}
