//! Each reference of a Compose project, sound and broken, and the files that make up the project.

use adr_import::{Compose, Import, Problem};

use crate::support::{amounts, broken, compose, edges, findings, resolver};

/// Each service has an image unless it says otherwise.
fn project(services: &[&str], rest: &str) -> Import {
    let services = services.iter().map(|it| it.replacen('{', "{<<: {image: x}, ", 1));
    compose(format!("services:\n  {}\n{rest}", Vec::from_iter(services).join("\n  ")))
        .expect("a valid project")
}

fn files(files: &[(&str, &str)]) -> Result<Import, Problem> {
    Compose::new().import([files[0].0], &mut resolver(files))
}

#[test]
fn what_a_service_names_must_be_defined() {
    for (service, section, invariant) in [
        ("networks: [it]", "networks", "network"),
        ("networks: {it: {aliases: [a]}}", "networks", "network"),
        ("volumes: ['it:/d:ro']", "volumes", "volume"),
        ("volumes: [{type: volume, source: it, target: /d}]", "volumes", "volume"),
        ("secrets: [it]", "secrets", "resource"),
        ("secrets: [{source: it, target: t}]", "secrets", "resource"),
        ("build: {secrets: [it]}", "secrets", "resource"),
        ("configs: [{source: it}]", "configs", "resource"),
        ("models: {it: {endpoint_var: A}}", "models", "resource"),
    ] {
        let with =
            |key| project(&[&format!("a: {{{service}}}")], &format!("{section}: {{{key}: {{}}}}"));
        assert_eq!(broken(&with("it")), [""; 0], "{service}");
        assert_eq!(broken(&with("its")), [format!("compose-{invariant}-defined")], "{service}");
        assert!(findings(&with("its"))[0].ends_with("(c.yaml:2: did you mean `its`?)"));
    }
}

#[test]
fn a_hint_says_what_was_meant() {
    let import =
        project(&["a: {volumes: ['data/db:/d'], links: [pg]}", "db: {container_name: pg}"], "");
    assert_eq!(
        findings(&import),
        [
            "compose-volume-defined: a mounts data/db (c.yaml:2: a path on the host starts with `./`)",
            "dependency-defined: a depends on pg (c.yaml:2: that is the container of `db`)",
        ]
    );
}

#[test]
fn a_clash_names_the_other_service() {
    let found = findings(&project(&["a: {ports: ['1:1']}", "b: {ports: ['1:2']}"], ""));
    assert!(
        found[0].ends_with("(c.yaml:2: `b` publishes that port too, at c.yaml:3)"),
        "{found:?}"
    );
}

#[test]
fn two_services_are_judged_together() {
    let (port, name) = ("compose-port-free", "compose-container-unique");
    let (cycle, off, base) = ("compose-no-cycle", "compose-dependency-on", "compose-base-built");
    let builds = "build: {additional_contexts: ['x=service:b']}";
    for (a, b, expected) in [
        ("ports: ['80:80']", "ports: ['80:81']", &[port, port][..]),
        (
            "ports: ['80:80']",
            "ports: [{published: 80, target: 1, host_ip: 10.0.0.1}]",
            &[port, port],
        ),
        ("ports: ['70-90:70-90']", "ports: ['[::1]:80:1']", &[port, port]),
        ("ports: ['80:80', '80:81']", "", &[port, port]),
        ("ports: ['80:80', '80:80/tcp', 80]", "ports: ['80:80/udp', 80, '0:80']", &[]),
        ("ports: ['10.0.0.1:80:80']", "ports: ['10.0.0.2:80:80']", &[]),
        ("ports: ['0.0.0.0:80:80']", "ports: ['[::]:80:80']", &[]),
        ("ports: ['80-90:80']", "ports: ['80-90:80', '${UNSET}:80']", &[]),
        ("ports: ['80:80'], profiles: [dev]", "ports: ['80:80'], profiles: [prod]", &[]),
        ("ports: ['80:80'], profiles: [dev]", "ports: ['80:80'], profiles: [dev]", &[port, port]),
        ("ports: ['80:80'], scale: 0", "ports: ['80:80']", &[]),
        ("container_name: c1", "container_name: c1", &[name, name]),
        ("container_name: c1, profiles: [dev]", "container_name: c1, profiles: [prod]", &[]),
        ("container_name: c1, deploy: {replicas: 2}", "", &["compose-container-single"]),
        ("depends_on: [b]", "volumes_from: [a]", &[cycle, cycle]),
        ("depends_on: [a, b]", "", &[cycle]),
        ("depends_on: [b]", "profiles: [dev]", &[off]),
        ("depends_on: {b: {required: false}}", "profiles: [dev]", &[]),
        ("depends_on: [b], profiles: [dev]", "profiles: [dev]", &[]),
        ("depends_on: {c: {required: false}}", "", &["compose-optional-defined"]),
        (builds, "", &[base]),
        (builds, "build: .", &[]),
        ("image: ''", "image: '', build: .", &["compose-has-image"]),
    ] {
        let import = project(&[&format!("a: {{{a}}}"), &format!("b: {{{b}}}")], "");
        assert_eq!(broken(&import), expected, "{a} beside {b}");
    }
}

#[test]
fn some_dependencies_need_no_shared_network() {
    for (a, b, is_sound) in [
        ("depends_on: [b]", "", false),
        ("links: [b], volumes_from: [b]", "", false),
        ("depends_on: {b: {condition: service_completed_successfully}}", "", true),
        ("volumes_from: ['b:ro'], depends_on: [b]", "", true),
        ("pid: 'service:b'", "", true),
        ("depends_on: [b], network_mode: host", "", true),
        ("depends_on: [b]", "provider: {type: cloud}", true),
    ] {
        let b = format!("b: {{networks: [far], {b}}}");
        let import = project(&[&format!("a: {{{a}}}"), &b], "networks: {far: }");
        assert_eq!(broken(&import).is_empty(), is_sound, "{a}");
    }
}

#[test]
fn replicas_and_reservations_are_numbers() {
    let reserved =
        "b: {deploy: {replicas: 3, resources: {reservations: {cpus: '0.25', memory: 1k}}}}";
    let import = project(&["a: {mem_reservation: 2m}", reserved], "");
    assert_eq!(amounts(&import, "compose-Replicas"), ["a 1", "b 3"]);
    assert_eq!(amounts(&import, "compose-CpuRequest"), ["b 250"]);
    assert_eq!(amounts(&import, "compose-MemoryRequest"), ["a 2097152", "b 1024"]);
}

#[test]
fn variables_fill_in_names_and_nothing_else_is_copied() {
    let yaml = "services:
  a: {image: '$IMAGE', depends_on: ['${STORE:-db}'], environment: [A=$WORD], volumes: ['$DIR:/d']}
  archive: {image: x, profiles: [old]}";
    let env = "STORE=archive\nIMAGE=hush\nWORD=hush\nDIR=./hush\nCOMPOSE_PROFILES=new,old";
    let all = [("app/c.yaml", yaml), ("app/.env", env), ("other.env", "STORE=archive")];
    let import = files(&all).unwrap();
    assert_eq!(
        (edges(&import, "DependsOn"), broken(&import).len()),
        (vec!["a depends on archive".into()], 0)
    );
    assert!(!format!("{import:?}").contains("hush"));

    let with =
        |importer: Compose| broken(&importer.import(["app/c.yaml"], &mut resolver(&all)).unwrap());
    assert_eq!(with(Compose::new().profile("new")), ["compose-dependency-on"]);
    assert_eq!(with(Compose::new().env_file("other.env")), ["compose-dependency-on"]);
    assert_eq!(with(Compose::new().env_file("other.env").profile("*")), [""; 0]);
}

#[test]
fn an_included_project_has_its_own_folder_and_variables() {
    let import = files(&[
        (
            "c.yaml",
            "include: [a/c.yaml, {path: b/c.yaml, project_directory: lib, env_file: b.env}]
services: {top: {extends: a}}",
        ),
        (".env", "FIRST=b"),
        ("a/c.yaml", "services: {a: {image: x, depends_on: [$FIRST, $SECOND]}}"),
        ("a/.env", "FIRST=lost\nSECOND=c"),
        ("b/c.yaml", "services: {b: {extends: {file: base.yaml, service: base}}, c: {image: x}}"),
        ("b.env", "THIRD=c"),
        ("lib/base.yaml", "services: {base: {image: x, depends_on: [$THIRD]}}"),
    ])
    .unwrap();
    assert_eq!(
        edges(&import, "DependsOn"),
        [
            "a depends on b",
            "a depends on c",
            "b depends on c",
            "top depends on b",
            "top depends on c"
        ]
    );
    assert_eq!(broken(&import), [""; 0]);
}

#[test]
fn a_file_may_be_included_twice_but_not_by_itself() {
    let shared = ("db.yaml", "services: {db: {image: x}}");
    assert!(
        files(&[
            ("c.yaml", "include: [a.yaml, db.yaml]"),
            ("a.yaml", "include: [db.yaml]"),
            shared
        ])
        .is_ok()
    );
    let circle = files(&[("c.yaml", "include: [a.yaml]"), ("a.yaml", "include: [c.yaml]")]);
    assert_eq!(
        circle.unwrap_err().to_string(),
        "a.yaml:1: `include` goes in a circle: `c.yaml` → `a.yaml` → `c.yaml`"
    );
}

#[test]
fn a_folder_has_the_files_that_compose_would_read() {
    let found =
        |files: &[(&str, &str)]| Compose::new().files_in("app", &mut resolver(files)).unwrap();
    let all = [
        "docker-compose.yaml",
        "docker-compose.yml",
        "compose.override.yaml",
        "compose.override.yml",
    ];
    let paths = all.map(|name| format!("app/{name}"));
    let mut files = Vec::from_iter(paths.iter().map(|path| (path.as_str(), "")));
    assert_eq!(found(&files), ["app/docker-compose.yml", "app/compose.override.yml"]);
    files.push(("app/.env", "COMPOSE_FILE=a.yaml:b.yaml"));
    assert_eq!(found(&files), ["app/a.yaml", "app/b.yaml"]);
}

#[test]
fn a_near_miss_of_a_key_that_is_read_is_refused() {
    for (yaml, meant) in [
        ("services: {a: {depend_on: [b]}}", "depends_on"),
        ("services: {a: {dependsOn: [b]}}", "depends_on"),
        ("services: {a: {network: [n]}}", "networks"),
        ("services: {a: {depends_on: {b: {requierd: false}}}}", "required"),
        ("services: {a: {volumes: [{type: volume, soruce: v}]}}", "source"),
        ("services: {a: {}}\nnetworks: {n: {externel: true}}", "external"),
        ("services: {a: {}}\nvolume: {v: }", "volumes"),
    ] {
        let problem = compose(yaml).unwrap_err();
        assert!(problem.message().ends_with(&format!("did you mean `{meant}`?")), "{problem}");
    }
}

#[test]
fn the_name_of_the_project_is_a_variable() {
    let yaml = "name: shop\nservices: {a: {image: x, networks: ['${COMPOSE_PROJECT_NAME}']}}\nnetworks: {shop: }";
    assert_eq!(broken(&files(&[("c.yaml", yaml)]).unwrap()), [""; 0]);
    let renamed = files(&[("c.yaml", yaml), (".env", "COMPOSE_PROJECT_NAME=other")]).unwrap();
    assert_eq!(broken(&renamed), ["compose-network-defined"]);
}

#[test]
fn an_included_project_overrides_only_itself() {
    let import = files(&[
        ("c.yaml", "include: [a.yaml, {path: [b.yaml, over.yaml]}]"),
        ("a.yaml", "services: {a: {image: x, networks: [n]}}\nnetworks: {n: }"),
        ("b.yaml", "services: {b: {image: x}}\nnetworks: {m: }"),
        (
            "over.yaml",
            "services: !override {c: {image: x, networks: [n]}}\nnetworks: !override {k: }",
        ),
    ])
    .unwrap();
    assert_eq!(edges(&import, "Service"), ["a", "c"]);
    assert_eq!(edges(&import, "Network"), ["network/k", "network/n"]);
}
