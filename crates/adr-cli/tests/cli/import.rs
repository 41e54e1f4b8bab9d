//! `adr import`: which files it reads, and what goes to which stream.

use crate::support::{BINARY, Scratch, adr, adr_with_input, command, finish, titles};

const POD: &str =
    "kind: Pod\nmetadata: {name: p}\nspec:\n  imagePullSecrets: [{name: a}, {name: b}]\n";

#[test]
fn a_finding_leads_back_to_the_yaml() {
    let scratch = Scratch::new();
    let path = scratch.write("pod.yaml", POD);
    let imported = adr(&["import", "kubernetes", &path, "--provided", "Secret/b"]).exits(0);
    let checked = adr_with_input(&["check", "-"], &imported.stdout).exits(1);
    assert!(
        checked.stdout.starts_with(&format!("{path}:4: violation"))
            && !checked.stdout.contains("<stdin>")
    );
    assert_eq!(checked.stderr, "");
    for command in
        ["recover -", "show - --format svg", "show - --format dot", "show - --format html"]
    {
        let ran = adr_with_input(&Vec::from_iter(command.split(' ')), &imported.stdout);
        ran.exits(0).prints(&format!("{path}:4: "));
    }
    let verdict = adr_with_input(&["check", "-", "--json"], &imported.stdout).json();
    assert_eq!(titles(&verdict["violations"]), ["reference-resolves(Pod/p uses Secret/a)"]);
    assert_eq!(verdict["violations"][0]["source"]["line"], 4);
}

#[test]
fn a_folder_of_manifests_is_searched_at_any_depth() {
    let scratch = Scratch::new();
    let pod = scratch.write("pod.YML", POD);
    scratch.write("deep/er/a.json", r#"{"kind": "Secret", "metadata": {"name": "a"}}"#);
    scratch.write("role.yaml", "kind: Role");
    scratch.write("notes.md", "not: [yaml");
    scratch.write(".git/hidden.yaml", "not: [yaml");
    #[cfg(unix)]
    std::os::unix::fs::symlink(scratch.path(""), scratch.path("deep/loop")).unwrap();
    let piped = "kind: Secret\nmetadata: {name: b}";
    let ran = adr_with_input(&["import", "kubernetes", &scratch.path(""), &pod, "-"], piped);
    let ran = ran.exits(0).prints("1 workload, 2 Secrets").prints("// <stdin>:2");
    assert_eq!(ran.stderr, "note: skipped 1 object of another kind: `Role`\n");
}

#[test]
fn a_compose_folder_is_its_file_and_its_override() {
    let scratch = Scratch::new();
    let base = scratch.write("docker-compose.yml", "services: {a: {}}");
    scratch.write("docker-compose.override.yml", "services: {b: {}}");
    scratch.write("docker-compose.prod.yml", "services: {c: {}}");
    adr(&["import", "compose", &scratch.path("")]).exits(0).prints("Compose: 2 services");
    adr(&["import", "compose", &base]).exits(0).prints("Compose: 1 service,");
    std::fs::remove_file(base).unwrap();
    adr(&["import", "compose", &scratch.path("")]).exits(0).complains("merging its 2 YAML files");
}

#[test]
fn variables_come_from_the_env_file_and_not_from_the_environment() {
    let scratch = Scratch::new();
    scratch.write(
        "compose.yaml",
        "services: {a: {networks: ['${NET:-default}', '${MORE:-default}']}}",
    );
    scratch.write(".env", "NET=back");
    let mut import = command(BINARY);
    import.args(["import", "compose", &scratch.path("")]).env("NET", "hush").env("MORE", "hush");
    assert!(!finish(&mut import, "").exits(0).prints("a joins back").stdout.contains("hush"));
}

#[test]
fn what_is_excluded_or_a_chart_is_left_out_and_a_kustomization_is_refused() {
    let scratch = Scratch::new();
    scratch.write("pod.yaml", POD);
    scratch.write("chart/Chart.yaml", "name: chart");
    scratch.write("chart/templates/pod.yaml", "{{ .Values.all }}");
    scratch.write("deep/a.broken.yaml", "not: [yaml");
    scratch.write("overlay/kustomization.yaml", "namePrefix: a-");
    let folder = scratch.path("");
    let without = |a, b| adr(&["import", "kubernetes", &folder, "--exclude", a, "--exclude", b]);
    for (a, b) in [("*.broken.yaml", "overlay/"), ("deep/*.yaml", "**/kustomization.yaml")] {
        without(a, b).exits(0).prints("1 workload").complains("skipped 2 files of Helm charts");
    }
    let line = format!("kubectl kustomize {} | adr import kubernetes -", scratch.path("overlay"));
    without("deep", "none").exits(2).complains(&line);
    without("deep", "[").exits(2).complains("--exclude");
}

#[test]
fn bad_input_prints_no_file() {
    let scratch = Scratch::new();
    let good = scratch.write("pod.yaml", POD);
    let chart = scratch.write("chart.yaml", "kind: Pod\nmetadata:\n  name: {{ .Release.Name }}");
    scratch.write("empty/notes.txt", "");
    for (argument, cause) in [
        (chart.as_str(), "chart.yaml:3: `{{ … }}` marks an unrendered Helm template"),
        ("nowhere.yaml", "cannot read `nowhere.yaml`"),
        (&scratch.path("empty"), "there is no YAML file in the folder"),
        ("--provided=db", "write `Kind/name`"),
    ] {
        assert_eq!(
            adr(&["import", "kubernetes", &good, argument]).exits(2).complains(cause).stdout,
            ""
        );
    }
}
