//! What Compose files mean.

use adr_import::{Compose, Import, Problem};

use crate::support::{self, BAKERY, compose, edges, resolver};

/// These projects leave out images and definitions, so only their dependencies are judged.
fn findings(import: &Import) -> Vec<String> {
    support::findings(import).into_iter().filter(|it| !it.starts_with("compose-")).collect()
}

fn services(lines: &[&str]) -> Import {
    compose(format!("services:\n  {}", lines.join("\n  "))).expect("a valid project")
}

fn project(paths: &[&str], files: &[(&str, &str)]) -> Result<Import, Problem> {
    Compose::new().import(paths, &mut resolver(files))
}

#[test]
fn a_sound_application_has_no_finding() {
    let import = compose(BAKERY).unwrap();
    assert_eq!(support::findings(&import), [""; 0]);
    assert_eq!(import.summary(), "4 services, 4 dependencies, 2 networks, 1 volume");
    assert_eq!((import.skipped(), import.warnings()), (&[][..], &[][..]));
    assert_eq!(
        edges(&import, "Joins"),
        [
            "db joins back",
            "metrics joins back",
            "oven joins back",
            "shop joins back",
            "shop joins front"
        ]
    );
}

#[test]
fn each_finding_leads_to_its_line_and_an_undefined_dependency_is_only_that() {
    let import = services(&[
        "web:",
        "  depends_on:",
        "    cache: {condition: service_started}",
        "    db: {condition: service_healthy}",
        "    api:",
        "    extra: {required: false}",
        "api: {networks: [default, data]}",
        "db: {networks: [data]}",
    ]);
    assert_eq!(
        findings(&import),
        [
            "dependency-defined: web depends on cache (c.yaml:4)",
            "dependency-reachable: web depends on db (c.yaml:5)",
        ]
    );
}

#[test]
fn dependencies_are_inferred_as_compose_infers_them() {
    let import = services(&[
        "a: {depends_on: [b], links: [b, 'c:alias'], volumes_from: ['d:ro', 'container:x']}",
        "b: {network_mode: 'service:e', ipc: 'service:f', pid: host}",
    ]);
    let expected =
        ["a depends on b", "a depends on c", "a depends on d", "b depends on e", "b depends on f"];
    assert_eq!(edges(&import, "DependsOn"), expected);
}

#[test]
fn a_network_mode_decides_what_a_service_reaches() {
    for (caller, callee, reachable) in [
        ("network_mode: host", "network_mode: host", true),
        ("network_mode: host", "networks: [back]", true),
        ("network_mode: bridge", "", false),
        ("network_mode: none", "network_mode: none", false),
        ("network_mode: 'service:callee'", "network_mode: none", true),
        ("network_mode: 'service:sidecar'", "networks: [tunnel]", true),
        ("network_mode: 'service:sidecar'", "", false),
        ("network_mode: 'container:the-vpn'", "networks: [tunnel]", true),
        ("networks: [tunnel]", "network_mode: 'service:vpn'", true),
        ("network_mode: '${MODE:-}'", "networks: []", true),
    ] {
        let import = services(&[
            &format!("caller: {{depends_on: [callee], {caller}}}"),
            &format!("callee: {{{callee}}}"),
            "sidecar: {network_mode: 'service:vpn'}",
            "vpn: {networks: [tunnel], container_name: the-vpn}",
        ]);
        assert_eq!(findings(&import).len(), usize::from(!reachable), "{caller} to {callee}");
    }
}

#[test]
fn two_keys_with_one_name_are_one_network() {
    let import = compose(
        "services: {a: {networks: [x], depends_on: [b, c]}, b: {networks: [edge]}, c: {networks: [y]}}\n\
         networks: {x: {name: edge}, edge: {external: true}, y: {external: {name: edge}}}",
    );
    assert_eq!(edges(&import.unwrap(), "Joins"), ["a joins x", "b joins x", "c joins x"]);
}

#[test]
fn only_named_volumes_are_mounted() {
    let import = services(&[
        "a:",
        r"  volumes: [/anonymous, '/ro:ro', './x:/a', '~/x:/b', 'C:\x:/c', '${DIR}:/d', '.:/e',",
        "    'short:/f:ro', 'short:/g', '${V:-chosen}:/h', {type: volume, source: long, target: /i},",
        "    {type: bind, source: folder, target: /j}, {type: tmpfs, target: /k}]",
    ]);
    assert_eq!(edges(&import, "Mounts"), ["a mounts chosen", "a mounts long", "a mounts short"]);
}

#[test]
fn a_variable_without_a_default_is_never_looked_up() {
    let import = services(&["a: {depends_on: ['${PATH}']}"]);
    assert_eq!(findings(&import), ["dependency-defined: a depends on ${PATH} (c.yaml:2)"]);
    assert!(import.warnings()[0].message().starts_with("the variable `PATH` has no default"));
}

#[test]
fn an_override_adds_unless_it_resets_or_overrides() {
    let base = "services:
  adds: {networks: [a], depends_on: [gone], volumes: ['old:/x', 'kept:/y']}
  replaces: {networks: [a], depends_on: [gone]}
  resets: {networks: [a], depends_on: [gone, adds]}
  hosted: {network_mode: host}
  gone: {}";
    let overrides = "services:
  adds: {networks: {b: }, depends_on: {replaces: }, volumes: ['new:/x']}
  replaces: {networks: !override [b], depends_on: !reset []}
  resets: {networks: !reset null, depends_on: {gone: !reset null}}
  hosted: {network_mode: !reset null}
  gone: !reset null";
    let import = project(&["base", "more"], &[("base", base), ("more", overrides)]).unwrap();
    assert_eq!(
        edges(&import, "Joins"),
        [
            "adds joins a",
            "adds joins b",
            "hosted joins default",
            "replaces joins b",
            "resets joins default"
        ]
    );
    assert_eq!(edges(&import, "Mounts"), ["adds mounts kept", "adds mounts new"]);
    assert_eq!(
        findings(&import),
        [
            "dependency-defined: adds depends on gone (base:2)",
            "dependency-reachable: resets depends on adds (base:4)",
        ]
    );
}

#[test]
fn extends_and_include_read_other_files() {
    let files = [
        (
            "app/c.yaml",
            "include: [db/c.yaml]\nservices:\n  web: {extends: {file: ../base.yaml, service: app}}",
        ),
        ("app/db/c.yaml", "services:\n  db: {networks: [data]}"),
        (
            "base.yaml",
            "services:\n  app: {extends: root, networks: [front]}\n  root: {depends_on: [db]}",
        ),
    ];
    let import = project(&["app/c.yaml"], &files).unwrap();
    assert_eq!(edges(&import, "Service"), ["db", "web"]);
    assert_eq!(findings(&import), ["dependency-reachable: web depends on db (base.yaml:3)"]);
}

#[test]
fn a_project_that_cannot_be_put_together_is_refused() {
    for (services, expected) in [
        ("a: {extends: b}, b: {extends: a}", "`extends` goes in a circle"),
        ("a: {extends: b}", "there is no service `b` to extend in this file"),
        ("a: {extends: {file: x, service: b}}", "cannot read `x`: no such file"),
        (
            "a: {network_mode: 'service:b'}, b: {network_mode: 'service:a'}",
            "`network_mode` leads from `a`",
        ),
        ("a: {network_mode: host, networks: [n]}", "`a` has both `network_mode` and `networks`"),
    ] {
        let problem = compose(format!("services: {{{services}}}")).unwrap_err();
        assert!(problem.message().starts_with(expected), "{problem}");
    }
}

#[test]
fn unknown_fields_are_counted_but_extensions_are_not() {
    let import = services(&["a: {needs: [b], x-note: 1}", "b: {needs: [a]}"]);
    assert_eq!(import.skipped(), ["2 unknown fields: `needs` at c.yaml:2 (2 times)"]);
}

#[test]
fn a_provided_service_is_defined_and_taken_to_be_reachable() {
    let files = [("c.yaml", "services: {a: {depends_on: [b, c]}}")];
    let importer = Compose::new().provided("Service/b").unwrap();
    let import = importer.import(["c.yaml"], &mut resolver(&files)).unwrap();
    assert_eq!(findings(&import), ["dependency-defined: a depends on c (c.yaml:1)"]);
    assert!(Compose::new().provided("Secret/b").is_err());
}

#[test]
fn odd_names_stay_text_and_stay_apart() {
    let import =
        services(&["not: {networks: [n], depends_on: [network/n]}", "network/n:", "not joins n:"]);
    assert_eq!(findings(&import), ["dependency-reachable: not depends on network/n (c.yaml:2)"]);
}
