//! Files as people save them, files that are wrong, and files past a limit.

use adr_import::{Import, Problem};

use crate::support::{BAKERY, LIBRARY, compose, kubernetes};

type Importer = fn(Vec<u8>) -> Result<Import, Problem>;
const SAMPLES: [(&str, Importer); 2] = [(LIBRARY, kubernetes), (BAKERY, compose)];

#[track_caller]
fn refused(result: Result<Import, Problem>, expected: &str) {
    let message = result.map(|import| import.summary().to_owned()).expect_err(expected).to_string();
    assert!(message.starts_with(expected), "{message}");
}

#[test]
fn what_people_save_reads_as_the_clean_file() {
    for (clean, import) in SAMPLES {
        let utf16 =
            |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let variants: [Vec<u8>; 10] = [
            format!("\u{feff}{clean}").into(),
            utf16(&format!("\u{feff}{clean}"), u16::to_le_bytes),
            utf16(clean, u16::to_be_bytes),
            clean.chars().map(|c| c as u8).collect(),
            clean.replace('\n', "\r\n").into(),
            clean.replace('\n', "\r").into(),
            clean.replace(' ', "\u{a0}").into(),
            clean.replace(": {", ":\t{").into(),
            clean.replace("\n---", "\n\u{feff}---").into(),
            clean.trim_end().into(),
        ];
        let expected = import(clean.into()).unwrap();
        for (number, variant) in variants.into_iter().enumerate() {
            assert_eq!(import(variant).unwrap().text(), expected.text(), "variant {number}");
        }
    }
}

#[test]
fn accents_are_composed_and_prose_keeps_its_no_break_space() {
    let import =
        compose("services:\n\u{a0}\u{a0}cafe\u{301}:\n    command: note:\u{a0}x\n").unwrap();
    assert!(import.text().contains("café: Service(café)"));
}

#[test]
fn no_value_is_copied() {
    for (sample, import) in SAMPLES {
        let everything = format!("{:?}", import(sample.into()).unwrap());
        assert!(!everything.contains("hush") && !everything.contains("aHVzaC1kYXRh"));
    }
}

#[test]
fn damage_never_panics_and_never_shows_a_value() {
    let mut rng = fastrand::Rng::with_seed(9);
    let pieces =
        ["", "[", "{", "}", ": ", "- ", "\n", "*desk", "&app ", "!reset ", "\"", "${", "é", "\0"];
    let (mut accepted, mut errors) = (0, 0);
    for (sample, import) in SAMPLES {
        for _ in 0..400 {
            let mut bytes = sample.as_bytes().to_vec();
            let at = rng.usize(..bytes.len() - 8);
            bytes.splice(at..at + rng.usize(..8), pieces[rng.usize(..pieces.len())].bytes());
            match import(bytes) {
                Ok(import) => {
                    accepted += 1;
                    adr_lang::load_str("imported", import.text()).unwrap();
                }
                Err(problem) => {
                    errors += 1;
                    assert!(!problem.to_string().contains("hush"), "{problem}");
                }
            }
        }
    }
    assert!(accepted > 100 && errors > 100, "{accepted} accepted, {errors} refused");
}

#[test]
fn an_unrendered_template_is_called_one() {
    for (line, template) in [
        (3, "kind: Service\nmetadata:\n  name: {{ .Values.name }}\n"),
        (3, "kind: Service\nmetadata:\n  name: {{ .Release.Name }}-web\n"),
        (3, "kind: Service\nmetadata:\n  name: web-{{ suffix }}\n"),
        (3, "kind: Service\nmetadata:\n  name: \"{{ .Release.Name }}\"\n"),
        (3, "kind: Service\nmetadata:\n  name: {{ include \"web.name\" . | quote }}\n"),
        (1, "{{- if .Values.enabled }}\nkind: Service\nmetadata: {name: web}\n{{- end }}\n"),
        (
            5,
            "kind: Pod\nmetadata:\n  name: a\n  labels:\n    {{- toYaml .Values.l | nindent 4 }}\n",
        ),
        (3, "kind: Pod\nmetadata: {name: a}\nspec: {containers: [{image: '{{ .Values.i }}'}]}\n"),
        (1, "{{/* helpers */}}\n{{ define \"x\" }}\n"),
    ] {
        refused(
            kubernetes(template),
            &format!("k.yaml:{line}: `{{{{ … }}}}` marks an unrendered Helm"),
        );
    }
    let broken = LIBRARY.replace("kind: List", "kind: List: x");
    refused(kubernetes(broken), "k.yaml:58: invalid YAML at column");
}

#[test]
fn a_wrong_shape_names_its_field_and_line() {
    let service =
        "kind: Service\nmetadata: {name: a}\nspec:\n  selector:\n    matchLabels: {a: b}\n";
    refused(kubernetes(service), "k.yaml:5: `matchLabels` must be text, not a mapping");
    let pod = |spec: &str| kubernetes(format!("kind: Pod\nmetadata: {{name: a}}\nspec: {spec}"));
    refused(pod("{containers: {name: a}}"), "k.yaml:3: `containers` must be a list, not a mapping");
    refused(
        pod("{imagePullSecrets: [a]}"),
        "k.yaml:3: an item of `imagePullSecrets` must be a mapping",
    );
    refused(
        pod("{volumes: [{secret: {optional: maybe}}]}"),
        "k.yaml:3: `optional` must be `true` or",
    );
    refused(
        kubernetes("kind: Secret\nmetadata: {}"),
        "k.yaml:2: this Secret has no `metadata.name`",
    );
    refused(
        compose("services:\n  a: {depends_on: b}"),
        "c.yaml:2: `depends_on` must be a list, not text",
    );
    refused(compose("services:\n  a: {networks: ['${A']}"), "c.yaml:2: malformed `${…}`");
    refused(
        compose("services:\n  a: {links: ['${A:-}']}"),
        "c.yaml:2: an item of `links` must be a name",
    );
    refused(compose("services:\n  a: {<<: 1}"), "c.yaml:2: `<<` takes a mapping");
    refused(compose("services:\n\ta: {}"), "c.yaml:2: invalid YAML at column 2: tabs");
    refused(
        compose(b"services:\n  \xc3\xa9\xc3\xa9\xff: {}"),
        "c.yaml:2: these bytes are not text",
    );
}

#[test]
fn the_wrong_input_does_not_pass_for_a_clean_system() {
    refused(kubernetes("---\n# nothing\n"), "the input holds no Kubernetes object: it is empty");
    refused(
        kubernetes("Error: not found"),
        "the input holds no Kubernetes object: no document has",
    );
    refused(
        kubernetes(BAKERY),
        "the input holds no Kubernetes object: it looks like a Compose file",
    );
    refused(compose(""), "the input holds no Compose service");
    refused(compose(LIBRARY), "c.yaml:5: this is a Kubernetes manifest");
}

#[test]
fn a_repeated_key_is_treated_as_each_format_treats_it() {
    refused(compose("services:\n  a: {}\n  a: {}"), "c.yaml:3: a key is repeated here");
    let import = kubernetes("kind: Secret\nmetadata:\n  name: a\n  name: b").unwrap();
    assert_eq!(import.warnings()[0].to_string(), "k.yaml:4: a key is repeated here");
    assert!(import.text().contains("\"Secret/b\""));
}

#[test]
fn growth_and_depth_stop_at_a_named_limit() {
    let level = |n: usize, copies: usize| {
        format!("a{n}: &a{n} [{}]\n", format!("*a{},", n - 1).repeat(copies))
    };
    let tower = |levels, copies| {
        (1..levels).fold("a0: &a0 x\n".to_owned(), |text, n| text + &level(n, copies))
    };
    refused(compose(tower(30, 9)), "c.yaml:8: aliases expand past the limit of 5000000 values");
    refused(compose(tower(300, 1)), "c.yaml:201: the nesting is past the limit of 200 levels");
    refused(compose("[".repeat(100_000)), "c.yaml:1: the nesting is past the limit");
    refused(kubernetes("- ".repeat(100_000)), "k.yaml:1: the nesting is past the limit");
    refused(compose("a: &a [*a]"), "c.yaml:1: this alias stands inside the value that it names");
}

#[test]
fn nor_is_a_value_that_broken_yaml_made_a_key() {
    let pod = "{kind: Pod, metadata: {name: a}, spec: {containers: [{env: [{value: a,hush}]}]}}";
    for result in [
        compose("services:\n  a:\n    environment:\n      A: x\n    DSN=u:hush@db: y\n"),
        compose("services: {a: {environment: {A: x,hush,hush}}}"),
        kubernetes("kind: Secret\nmetadata: {name: s}\nstringData:\n  a: |\n    one\nhush: two\n"),
        kubernetes("{kind: Secret, metadata: {name: s}, stringData: {a: x,hush,hush}}"),
        kubernetes(pod),
    ] {
        let everything = format!("{result:?}");
        assert!(everything.contains("a key") && !everything.contains("hush"), "{everything}");
    }
}

#[test]
fn other_braces_are_not_taken_for_a_chart() {
    let swarm = "services: {a: {volumes: ['data:/d', '/{{ .Node.ID }}:/e']}}
volumes: {data: {name: '{{.Service.Name}}-{{.Task.Slot}}'}}";
    assert_eq!(compose(swarm).unwrap().summary(), "1 service, 1 network, 1 volume");
    let alert = "kind: ConfigMap\ndata:\n  rule: \"{{ $labels.x }}\"\n   b: c\n";
    refused(kubernetes(alert), "k.yaml:4: invalid YAML at column 4");
}

#[test]
fn a_misspelt_reference_is_refused() {
    for (spec, wrong, meant) in [
        ("containers: [{envFrom: [{secretref: {name: x}}]}]", "`secretref`", "secretRef"),
        ("containers: [{env: [{valuefrom: {}}]}]", "a key", "valueFrom"),
        ("containers: [{volumeMounts: [{nmae: v}]}]", "`nmae`", "name"),
        ("volumes: [{name: v, secret: {name: y}}]", "`name`", "secretName"),
        ("volumes: [{name: w, configmap: {name: z}}]", "`configmap`", "configMap"),
    ] {
        let pod = format!("{{kind: Pod, metadata: {{name: a}}, spec: {{{spec}}}}}");
        refused(
            kubernetes(pod),
            &format!("k.yaml:1: {wrong} is not known here: did you mean `{meant}`?"),
        );
    }
}

fn manifest(kind: &str, rest: &str) -> Result<Import, Problem> {
    kubernetes(format!("{{kind: {kind}, metadata: {{name: x}}, {rest}}}"))
}

fn service(rest: &str) -> Result<Import, Problem> {
    compose(format!("services: {{a: {{image: x, {rest}}}}}"))
}

#[test]
fn a_reference_at_the_wrong_depth_is_refused() {
    for (kind, rest, key) in [
        ("Pod", "spec: {envFrom: [a]}", "envFrom"),
        ("Pod", "spec: {containers: [{volumes: [a]}]}", "volumes"),
        ("Pod", "spec: {containers: [{env: [{secretKeyRef: {name: a}}]}]}", "secretKeyRef"),
        ("Pod", "spec: {volumes: [{secret: , secretName: a}]}", "secretName"),
        ("Deployment", "spec: {serviceAccountName: a}", "serviceAccountName"),
        ("CronJob", "spec: {jobTemplate: {template: {spec: {}}}}", "template"),
    ] {
        refused(manifest(kind, rest), &format!("k.yaml:1: `{key}` is not known here: it belongs"));
    }
    assert!(manifest("Fleet", "spec: {template: {spec: {containers: [], env: [a]}}}").is_ok());
    for holder in ["build", "deploy", "healthcheck"] {
        let result = service(&format!("{holder}: {{depends_on: [b]}}"));
        refused(result, "c.yaml:1: `depends_on` is not known here: it belongs directly under");
    }
}

#[test]
fn a_near_miss_is_refused_at_any_depth() {
    for (kind, rest, key) in [
        ("Pod", "spec: {containers: [{livenessProbe: {httpget: }}]}", "httpget"),
        ("Pod", "spec: {volumes: [{projected: {source: }}]}", "source"),
        ("CronJob", "spec: {jobTemplate: {spec: {templat: }}}", "templat"),
        ("ScaledObject", "spec: {idleReplicaCount: 0, scaleTargetref: }", "scaleTargetref"),
        ("VerticalPodAutoscaler", "spec: {targetref: }", "targetref"),
        ("Gateway", "spec: {listeners: [{tls: {certificateRef: }}]}", "certificateRef"),
        ("IngressRoute", "spec: {routes: [{service: }]}", "service"),
        ("RoleBinding", "roleref: ", "roleref"),
        ("Rollout", "spec: {strategy: {bluegreen: }}", "bluegreen"),
    ] {
        refused(manifest(kind, rest), &format!("k.yaml:1: `{key}` is not known here: did you"));
    }
    refused(kubernetes("{apiVersion: v1, Kind: Pod, metadata: {name: x}}"), "k.yaml:1: a key is");
    refused(service("deploy: {resources: {reservation: }}"), "c.yaml:1: `reservation` is not");
    refused(service("deploy: {resources: {reservations: {cpu: 1}}}"), "c.yaml:1: `cpu` is not");
    assert!(service("deploy: {resources: !reset []}").is_ok());
    refused(service("volumes: [{type: volum, source: v}]"), "c.yaml:1: `type` must be `volume`");
}

#[test]
fn labels_outside_match_labels_are_refused() {
    for (kind, key) in [("Deployment", "selector"), ("NetworkPolicy", "podSelector")] {
        let result = manifest(kind, &format!("spec: {{{key}: {{app: a}}}}"));
        refused(result, &format!("k.yaml:1: the labels of `{key}` go under `matchLabels`"));
    }
}
