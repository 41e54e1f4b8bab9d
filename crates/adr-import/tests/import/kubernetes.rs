//! What Kubernetes manifests mean.

use adr_import::Kubernetes;

use crate::support::{LIBRARY, findings, kubernetes, resolver};

fn check(manifests: &[&str]) -> Vec<String> {
    findings(&kubernetes(manifests.join("\n---\n")).expect("valid manifests"))
}

fn service(name: &str, selector: &str) -> String {
    format!("{{kind: Service, metadata: {{name: {name}}}, spec: {{selector: {{{selector}}}}}}}")
}

fn pod(spec: &str) -> String {
    format!("{{kind: Pod, metadata: {{name: p}}, spec: {{{spec}}}}}")
}

fn selects(workload: &str, selector: &str) -> bool {
    check(&[workload, &service("s", selector)]).is_empty()
}

#[test]
fn a_sound_application_has_no_finding() {
    let import = kubernetes(LIBRARY).unwrap();
    assert_eq!(findings(&import), [""; 0]);
    assert_eq!(
        import.summary(),
        "1 workload, 1 Service, 1 Ingress, 1 ConfigMap, 1 Secret, 1 other object"
    );
    assert_eq!(import.skipped(), [""; 0]);
    assert_eq!(import.warnings(), []);
}

#[test]
fn each_finding_leads_to_its_line() {
    let broken = LIBRARY
        .replace("{name: db-login, namespace: default}", "{name: db-login, namespace: other}")
        .replace("metadata: {name: desk}", "metadata: {name: counter}")
        .replace("        tier: front\n", "        # The merged tier stays.\n");
    assert_eq!(
        findings(&kubernetes(broken).unwrap()),
        [
            "ingress-routes: Ingress/door routes to Service/desk (k.yaml:75)",
            "reference-resolves: Deployment/desk uses Secret/db-login (k.yaml:46: there is one in the namespace `other`)",
            "service-selects: selector of Service/counter (k.yaml:64: `Deployment/desk` has `tier=web`, not `tier=front`)",
        ]
    );
}

#[test]
fn every_kind_of_workload_is_selected_by_its_pods_labels() {
    let template = "template: {metadata: {labels: {app: a}}}";
    let own = "metadata: {name: w, labels: {app: own}}";
    let mut workloads = ["Deployment", "StatefulSet", "DaemonSet", "ReplicaSet", "Job"]
        .map(|kind| format!("{{kind: {kind}, {own}, spec: {{{template}}}}}"))
        .to_vec();
    workloads
        .push(format!("{{kind: CronJob, {own}, spec: {{jobTemplate: {{spec: {{{template}}}}}}}}}"));
    workloads.push("{kind: Pod, metadata: {name: w, labels: {app: a}}}".to_owned());
    for workload in workloads {
        assert!(selects(&workload, "app: a") && !selects(&workload, "app: own"), "{workload}");
    }
}

#[test]
fn a_selector_needs_all_its_labels_on_one_workload_in_its_namespace() {
    let found = check(&[
        "{kind: Pod, metadata: {name: a, labels: {app: a, on: no, v: '1.10'}}}",
        "{kind: Pod, metadata: {name: b, namespace: default, labels: {tier: b}}}",
        "{kind: Pod, metadata: {name: c, namespace: far, labels: {app: c}}}",
        &service("subset", "on: 'no', v: 1.10"),
        &service("same-namespace", "tier: b"),
        &service("split", "app: a, tier: b"),
        &service("far", "app: c"),
        &service("number", "v: 1.1"),
    ]);
    assert_eq!(
        found,
        [
            "service-selects: selector of Service/far (k.yaml:13: `Pod/far/c` matches, but in another namespace)",
            "service-selects: selector of Service/number (k.yaml:15: `Pod/a` has `v=1.10`, not `v=1.1`)",
            "service-selects: selector of Service/split (k.yaml:11: `Pod/a` lacks `tier=b`)",
        ]
    );
}

#[test]
fn a_service_need_not_select() {
    let found = check(&[
        "{kind: Service, metadata: {name: manual}, spec: {ports: [{port: 80}]}}",
        "{kind: Service, metadata: {name: alias}, spec: {type: ExternalName, selector: {a: b}}}",
        "{apiVersion: serving.knative.dev/v1, kind: Service, spec: {selector: {a: b}}}",
        &service("empty", ""),
    ]);
    assert_eq!(found, [""; 0]);
}

#[test]
fn the_cluster_supplies_labels() {
    let set =
        "{kind: StatefulSet, metadata: {name: db}, spec: {replicas: 2, ordinals: {start: 1}}}";
    let job = "{kind: Job, metadata: {name: seed}}";
    let deployment = "{kind: Deployment, metadata: {name: db}}";
    for (workload, selector, expected) in [
        (set, "statefulset.kubernetes.io/pod-name: db-2", true),
        (set, "statefulset.kubernetes.io/pod-name: db-0", false),
        (set, "statefulset.kubernetes.io/pod-name: db-3", false),
        (set, "statefulset.kubernetes.io/pod-name: other-1", false),
        (set, "apps.kubernetes.io/pod-index: '1', controller-revision-hash: x", true),
        (set, "apps.kubernetes.io/pod-index: '1', app: db", false),
        (job, "job-name: seed, batch.kubernetes.io/job-name: seed", true),
        (job, "job-name: other", false),
        (deployment, "pod-template-hash: 5d59d67564", true),
        (deployment, "statefulset.kubernetes.io/pod-name: db-0", false),
    ] {
        assert_eq!(selects(workload, selector), expected, "{selector}");
    }
}

#[test]
fn the_cluster_supplies_objects() {
    let set = "{kind: StatefulSet, metadata: {name: db}, spec: {replicas: 1, \
        volumeClaimTemplates: [{metadata: {name: data}}], \
        template: {spec: {volumes: [{name: data, persistentVolumeClaim: {claimName: unused}}]}}}}";
    let claims = pod("volumes: [{persistentVolumeClaim: {claimName: data-db-0}}, \
        {persistentVolumeClaim: {claimName: data-db-1}}]");
    let api = "{kind: Ingress, metadata: {name: i}, spec: {backend: {serviceName: kubernetes}}}";
    assert_eq!(
        check(&[set, &claims, api]),
        ["reference-resolves: Pod/p uses PersistentVolumeClaim/data-db-1 (k.yaml:3)"]
    );
}

#[test]
fn every_way_to_name_an_object_is_a_reference() {
    for (kind, spec) in [
        ("Secret", "containers: [{env: [{valueFrom: {secretKeyRef: {name: x}}}]}]"),
        ("ConfigMap", "containers: [{env: [{valueFrom: {configMapKeyRef: {name: x}}}]}]"),
        ("Secret", "initContainers: [{envFrom: [{secretRef: {name: x}}]}]"),
        ("ConfigMap", "ephemeralContainers: [{envFrom: [{configMapRef: {name: x}}]}]"),
        ("Secret", "volumes: [{secret: {secretName: x, optional: false}}]"),
        ("ConfigMap", "volumes: [{configMap: {name: x}}]"),
        ("PersistentVolumeClaim", "volumes: [{persistentVolumeClaim: {claimName: x}}]"),
        ("Secret", "volumes: [{projected: {sources: [{secret: {name: x}}]}}]"),
        ("ConfigMap", "volumes: [{projected: {sources: [{configMap: {name: x}}]}}]"),
        ("Secret", "volumes: [{csi: {nodePublishSecretRef: {name: x}}}]"),
        ("Secret", "imagePullSecrets: [{name: x}]"),
        ("ServiceAccount", "serviceAccountName: x, serviceAccount: older"),
        ("ServiceAccount", "serviceAccount: x"),
    ] {
        let target = |kind| format!("{{kind: {kind}, metadata: {{name: x}}}}");
        let expected = format!("reference-resolves: Pod/p uses {kind}/x (k.yaml:1)");
        assert_eq!(check(&[&pod(spec), &target("Service")]), [expected]);
        assert_eq!(check(&[&pod(spec), &target(kind)]), [""; 0]);
        if spec.contains("Ref: {name: x}") || spec.contains("configMap:") {
            assert_eq!(check(&[&pod(&spec.replace("x}", "x, optional: yes}"))]), [""; 0]);
        }
    }
}

#[test]
fn a_target_is_reported_once_at_its_first_required_mention() {
    let spec = "volumes: [{secret: {secretName: x, optional: true}},
        {secret: {secretName: x}},
        {secret: {secretName: x}}, {secret: {secretName: x, optional: true}}]";
    assert_eq!(check(&[&pod(spec)]), ["reference-resolves: Pod/p uses Secret/x (k.yaml:2)"]);
}

#[test]
fn every_form_of_backend_is_a_route() {
    let ingress = "{kind: Ingress, metadata: {name: i}, spec: {
        defaultBackend: {service: {name: a}},
        rules: [{http: {paths: [{backend: {serviceName: b}}, {backend: {service: {name: a}}},
          {backend: {resource: {kind: Bucket, name: c}}},
          {backend: {service: {name: redirect, port: {name: use-annotation}}}}]}}]}}";
    assert_eq!(
        check(&[ingress]),
        [
            "ingress-routes: Ingress/i routes to Service/a (k.yaml:2)",
            "ingress-routes: Ingress/i routes to Service/b (k.yaml:3)",
        ]
    );
}

#[test]
fn json_is_read_as_lists_arrays_and_streams() {
    let bare = r#""metadata":{"name":"s"},"spec":{"selector":{"a":"\u00e9\/"}}"#;
    let object = format!(r#"{{"kind":"Service",{bare}}}"#);
    for json in [
        format!("{{\n\t\"items\":[{object}],\n\t\"kind\":\"List\"\n}}"),
        format!("{{\"kind\":\"ServiceList\",\"apiVersion\":\"v1\",\n\"items\":[{{{bare}}}]}}"),
        format!("[\n{object}, null]"),
        format!("{{\"kind\":\"Role\"}}\n{object}\n"),
    ] {
        assert_eq!(
            check(&[&json]),
            ["service-selects: selector of Service/s (k.yaml:2)"],
            "{json}"
        );
    }
}

#[test]
fn what_is_skipped_is_counted() {
    let manifests = "{kind: Role}\n---\n{kind: Role}\n---\nreplicas: 3\n---\n{kind: secret}\n---\n\
        {kind: Service, metadata: {name: s}, spec: {picks: {a: b}}}";
    let import = kubernetes(manifests).unwrap();
    assert_eq!(
        import.skipped(),
        [
            "4 objects of other kinds: `Role` (2 times), a document with no `kind` at k.yaml:5, `secret`",
            "1 unknown field: `picks` at k.yaml:9",
        ]
    );
    assert_eq!(
        import.warnings()[0].to_string(),
        "k.yaml:7: `secret` is skipped: the kind is spelt `Secret`"
    );
}

#[test]
fn a_kustomization_is_said_not_to_apply() {
    let import = kubernetes("kind: Kustomization\nsecretGenerator: [{name: db}]").unwrap();
    assert!(import.warnings()[0].message().contains("`kubectl kustomize`"));
}

#[test]
fn a_later_object_replaces_an_earlier_unless_its_name_is_generated() {
    let job = "{kind: Job, metadata: {generateName: seed-}}";
    let import =
        kubernetes([&service("s", "a: b"), job, job, &service("s", "")].join("\n---\n")).unwrap();
    assert_eq!(findings(&import), [""; 0]);
    assert_eq!(import.summary(), "2 workloads, 1 Service");
    assert_eq!(
        import.warnings()[0].to_string(),
        "k.yaml:7: this `Service/s` replaces the one at k.yaml:1"
    );
}

#[test]
fn a_provided_object_resolves_references() {
    let files = [("k.yaml", pod("imagePullSecrets: [{name: x}]"))];
    let with = |object| {
        let importer = Kubernetes::new().namespace("shop").provided(object).unwrap();
        let import = importer.import(["k.yaml"], &mut resolver(&files)).unwrap();
        (findings(&import).len(), import.warnings().len())
    };
    assert_eq!(["Secret/x", "secret/shop/x"].map(with), [(0, 0); 2]);
    assert_eq!(["Secret/default/x", "cm/x", "Secret/y"].map(with), [(1, 1); 3]);
    for wrong in ["x", "Secret/", "Sekret/x", "Secret/a/b/c"] {
        assert!(
            Kubernetes::new().provided(wrong).unwrap_err().message().starts_with("cannot provide")
        );
    }
}

#[test]
fn odd_names_stay_text_and_stay_apart() {
    let found = check(&[
        r#"{kind: Pod, metadata: {name: "a\n} // \"", namespace: not}, spec: {serviceAccount: "\e"}}"#,
        "{kind: Secret, metadata: {name: b, namespace: a}}",
        &pod("imagePullSecrets: [{name: a/b}]"),
    ]);
    assert_eq!(
        found,
        [
            "reference-resolves: Pod/not/a\n} // \" uses ServiceAccount/not/\u{1b} (k.yaml:1)",
            "reference-resolves: Pod/p uses Secret/a/b #2 (k.yaml:5)",
        ]
    );
}
