//! Each reference between Kubernetes objects, sound and broken, and what a folder may hold.

use adr_import::{Import, Kubernetes, Problem};

use crate::support::{amounts, broken, edges, findings, findings_with, kubernetes, resolver};

fn import(manifests: &[&str]) -> Import {
    kubernetes(manifests.join("\n---\n")).expect("valid manifests")
}

/// An object called `x`, with more at its top.
fn object(kind: &str, rest: &str) -> String {
    format!("{{kind: {kind}, metadata: {{name: x}}, {rest}}}")
}

fn pod(spec: &str) -> String {
    format!("{{kind: Pod, metadata: {{name: p, labels: {{app: shop}}}}, spec: {{{spec}}}}}")
}

/// The manifests are sound with `right` for each `?`, and break just `invariant` with `wrong`.
#[track_caller]
fn assert_checked(manifests: &[&str], [right, wrong]: [&str; 2], invariant: &str) {
    let with = |word| broken(&import(&[&manifests.join("\n---\n").replace('?', word)]));
    assert_eq!(with(right), [""; 0], "{manifests:?}");
    assert_eq!(with(wrong), [invariant], "{manifests:?}");
}

#[test]
fn a_key_must_be_in_its_secret_or_config_map() {
    let variable = pod("containers: [{env: [{valueFrom: {secretKeyRef: {name: x, key: ?}}}]}]");
    for secret in [
        object("Secret", "data: {tls.key: eA==}"),
        object("Secret", "stringData: {tls.key: a}"),
        object("SealedSecret", "spec: {encryptedData: {tls.key: a}}"),
        object("ExternalSecret", "spec: {data: [{secretKey: tls.key}]}"),
        object(
            "ExternalSecret",
            "spec: {data: [{secretKey: other}], target: {template: {data: {tls.key: a}}}}",
        ),
        object("Certificate", "spec: {secretName: x}"),
    ] {
        assert_checked(&[&variable, &secret], ["tls.key", "other"], "k8s-key-exists");
    }
    for open in [
        object("Secret", "type: kubernetes.io/service-account-token"),
        object("ExternalSecret", "spec: {dataFrom: [{extract: {key: a}}]}"),
    ] {
        assert_eq!(broken(&import(&[&variable.replace('?', "any"), &open])), [""; 0]);
    }
    let map = object("ConfigMap", "binaryData: {a: eA==}");
    for spec in [
        "volumes: [{configMap: {name: x, items: [{key: ?}]}}]",
        "volumes: [{projected: {sources: [{configMap: {name: x, items: [{key: ?}]}}]}}]",
        "volumes: [{name: v, configMap: {name: x}}], containers: [{volumeMounts: [{name: v, subPath: ?}]}]",
    ] {
        assert_checked(&[&pod(spec), &map], ["a", "b"], "k8s-key-exists");
        let optional = pod(&spec.replace("name: x", "name: x, optional: true").replace('?', "b"));
        assert_eq!(broken(&import(&[&optional, &map])), [""; 0]);
    }
}

#[test]
fn a_route_needs_its_service_and_its_port() {
    let service =
        object("Service", "spec: {ports: [{name: web, port: 80}, {port: 53, protocol: UDP}]}");
    for (kind, spec, ports) in [
        ("Ingress", "defaultBackend: {service: {name: NAME, port: {number: PORT}}}", ["80", "53"]),
        ("Ingress", "backend: {serviceName: NAME, servicePort: PORT}", ["web", "www"]),
        ("HTTPRoute", "rules: [{backendRefs: [{name: NAME, port: PORT}]}]", ["80", "81"]),
        (
            "GRPCRoute",
            "rules: [{filters: [{requestMirror: {backendRef: {name: NAME, port: PORT}}}]}]",
            ["80", "81"],
        ),
        ("UDPRoute", "rules: [{backendRefs: [{name: NAME, port: PORT}]}]", ["53", "80"]),
        ("Route", "to: {kind: Service, name: NAME}, port: {targetPort: PORT}", ["web", "www"]),
        ("IngressRoute", "routes: [{services: [{name: NAME, port: PORT}]}]", ["80", "81"]),
    ] {
        let route = |name, port| {
            object(kind, &format!("spec: {{{spec}}}")).replace("NAME", name).replace("PORT", port)
        };
        let resolves = if kind == "Ingress" { "ingress-routes" } else { "k8s-route-resolves" };
        assert_checked(&[&route("?", ports[0]), &service], ["x", "y"], resolves);
        assert_checked(&[&route("x", "?"), &service], ports, "k8s-port-exists");
    }
}

#[test]
fn a_named_port_or_a_volume_must_be_in_the_pod() {
    let ports = "ports: [{name: web}, {name: dns, protocol: UDP}]";
    let service =
        object("Service", "spec: {selector: {app: shop}, ports: [{port: 80, targetPort: ?}]}");
    let served = pod(&format!("containers: [{{{ports}}}]"));
    assert_checked(&[&service, &served], ["web", "dns"], "k8s-target-port-exists");
    assert_checked(&[&service, &served], ["9", "www"], "k8s-target-port-exists");
    let init = pod(&format!("initContainers: [{{restartPolicy: ?, {ports}}}]"));
    assert_checked(
        &[&service.replace('?', "web"), &init],
        ["Always", "Never"],
        "k8s-target-port-exists",
    );
    let probed = pod(&format!(
        "containers: [{{name: a, {ports}}}, {{name: b, ports: [{{name: own}}], livenessProbe: {{httpGet: {{port: ?}}}}}}]"
    ));
    assert_checked(&[&probed], ["own", "web"], "k8s-probe-port-exists");
    let set = object(
        "StatefulSet",
        "spec: {volumeClaimTemplates: [{metadata: {name: data}}], template: {spec: {containers: [{volumeDevices: [{name: ?}]}]}}}",
    );
    assert_checked(&[&set], ["data", "logs"], "k8s-volume-exists");
}

#[test]
fn what_is_named_must_exist() {
    let (scales, needs) = ("k8s-target-exists", "k8s-need-resolves");
    for (kind, rest, target, invariant) in [
        (
            "HorizontalPodAutoscaler",
            "spec: {scaleTargetRef: {kind: StatefulSet, name: ?}}",
            "StatefulSet",
            scales,
        ),
        (
            "HorizontalPodAutoscaler",
            "spec: {scaleTargetRef: {apiVersion: a.io/v1, kind: Pool, name: ?}}",
            "Pool",
            scales,
        ),
        (
            "VerticalPodAutoscaler",
            "spec: {targetRef: {kind: DaemonSet, name: ?}}",
            "DaemonSet",
            scales,
        ),
        ("ScaledObject", "spec: {scaleTargetRef: {name: ?}}", "Deployment", scales),
        ("StatefulSet", "spec: {serviceName: ?}", "Service", needs),
        ("ServiceAccount", "imagePullSecrets: [{name: ?}]", "Secret", needs),
        ("Ingress", "spec: {tls: [{secretName: ?}]}", "Secret", needs),
        ("Gateway", "spec: {listeners: [{tls: {certificateRefs: [{name: ?}]}}]}", "Secret", needs),
        (
            "HTTPRoute",
            "spec: {parentRefs: [{name: ?}, {name: shared, namespace: far}]}",
            "Gateway",
            needs,
        ),
        ("RoleBinding", "roleRef: {kind: Role, name: ?}", "Role", needs),
        ("Rollout", "spec: {strategy: {canary: {stableService: ?}}}", "Service", needs),
    ] {
        assert_checked(&[&object(kind, rest), &object(target, "")], ["x", "y"], invariant);
    }
    let issued = "{kind: Ingress, metadata: {name: i, annotations: {cert-manager.io/issuer: a}}, spec: {tls: [{secretName: x}]}}";
    assert_eq!(broken(&import(&[issued, &pod("volumes: [{secret: {secretName: x}}]")])), [""; 0]);
}

#[test]
fn a_selector_must_select() {
    let own = "template: {metadata: {labels: {app: shop}}}";
    for selector in [
        "matchLabels: {app: ?}",
        "matchExpressions: [{key: app, operator: In, values: [a, ?]}]",
        "matchExpressions: [{key: app, operator: Exists}, {key: app, operator: NotIn, values: [?]}]",
    ] {
        let words = if selector.contains("NotIn") { ["a", "shop"] } else { ["shop", "a"] };
        for (kind, key) in [("NetworkPolicy", "podSelector"), ("PodDisruptionBudget", "selector")] {
            let policy = object(kind, &format!("spec: {{{key}: {{{selector}}}}}"));
            assert_checked(&[&policy, &pod("")], words, "k8s-policy-selects");
        }
        for kind in ["Deployment", "Rollout"] {
            let workload = object(kind, &format!("spec: {{selector: {{{selector}}}, {own}}}"));
            assert_checked(&[&workload], words, "k8s-selects-own-pods");
        }
    }
    assert_eq!(broken(&import(&[&object("NetworkPolicy", "spec: {podSelector: {}}")])), [""; 0]);
}

#[test]
fn any_kind_with_a_pod_template_is_a_workload() {
    let template = "{metadata: {labels: {app: shop}}, spec: {containers: [{envFrom: [{secretRef: {name: ?}}]}]}}";
    let service = object("Service", "spec: {selector: {app: shop}}");
    for (kind, spec) in [
        ("CloneSet", "template: T"),
        ("StatefulSet, apiVersion: apps.kruise.io/v1", "template: T"),
        ("ScaledJob", "jobTargetRef: {template: T}"),
        ("RayCluster", "workerGroupSpecs: [{template: T}]"),
    ] {
        let workload =
            object(kind, &format!("spec: {{{}}}", spec.replace(": T", &format!(": {template}"))));
        assert_checked(
            &[&workload, &service, &object("Secret", "")],
            ["x", "y"],
            "reference-resolves",
        );
    }
    let policy = object("ClusterPolicy", &format!("spec: {{pattern: {{template: {template}}}}}"));
    assert_eq!(edges(&import(&[&policy.replace('?', "x")]), "Workload"), [""; 0]);
}

#[test]
fn a_dump_counts_an_owner_and_what_it_owns_once() {
    let spec = "spec: {volumes: [{secret: {secretName: s}}]}";
    let owned = |kind| format!("ownerReferences: [{{kind: {kind}, controller: true}}]");
    let deployment = object("Deployment", &format!("spec: {{template: {{{spec}}}}}"));
    let set = format!(
        "{{kind: ReplicaSet, metadata: {{name: x-1, {}}}, spec: {{template: {{{spec}}}}}}}",
        owned("Deployment, name: x")
    );
    let labels = "labels: {role: leader, pod-template-hash: '1'}";
    let pod = format!(
        "{{kind: Pod, metadata: {{name: x-1-a, {labels}, {}}}, {spec}}}",
        owned("ReplicaSet, name: x-1")
    );
    let service = object("Service", "spec: {selector: {role: leader}}");
    for dump in [&[&*pod, &set, &deployment, &service][..], &[&pod, &deployment, &service]] {
        assert_eq!(broken(&import(dump)), ["reference-resolves"]);
        assert_eq!(edges(&import(dump), "Selects"), ["Service/x selects Deployment/x"]);
    }
}

#[test]
fn a_near_miss_is_named() {
    let uses = pod("imagePullSecrets: [{name: login}]");
    let selects = |selector| object("Service", &format!("spec: {{selector: {{{selector}}}}}"));
    let named = |kind, metadata| {
        format!("{{kind: {kind}, metadata: {{{metadata}}}, spec: {{target: {{name: b}}}}}}")
    };
    for (manifests, hint) in [
        ([uses.clone(), named("Secret", "name: logins")], "did you mean `logins`?"),
        (
            [uses.clone(), named("Secret", "name: login, namespace: far")],
            "there is one in the namespace `far`",
        ),
        ([uses.clone(), named("ConfigMap", "name: login")], "did you mean `ConfigMap/login`?"),
        ([uses, named("ExternalSecret", "name: login")], "`ExternalSecret/login` makes `Secret/b`"),
        ([selects("app: shops"), pod("")], "`Pod/p` has `app=shop`, not `app=shops`"),
        ([selects("app: shop, tier: web"), pod("")], "`Pod/p` lacks `tier=web`"),
    ] {
        let found = findings(&import(&[&manifests[0], &manifests[1]]));
        assert!(found[0].ends_with(&format!("(k.yaml:1: {hint})")), "{found:?}");
    }
}

#[test]
fn replicas_and_requests_are_numbers_for_a_users_rules() {
    let asks = |cpu| format!("resources: {{requests: {{cpu: {cpu}}}, limits: {{memory: 1Ki}}}}");
    let (small, large) = (asks("100m"), asks("0.5"));
    let spec = format!(
        "initContainers: [{{restartPolicy: Always, {small}}}, {{{large}}}], containers: [{{{small}}}, {{{small}}}]"
    );
    let scaler =
        object("HorizontalPodAutoscaler", "spec: {minReplicas: 2, scaleTargetRef: {name: x}}");
    let import = import(&[
        &pod(&spec),
        &object("Deployment", ""),
        &scaler,
        &object("StatefulSet", "spec: {replicas: 3}"),
    ]);
    assert_eq!(amounts(&import, "k8s-CpuRequest"), ["Pod/p 600"]);
    assert_eq!(amounts(&import, "k8s-MemoryRequest"), ["Pod/p 3072"]);
    assert_eq!(amounts(&import, "k8s-Replicas"), ["Deployment/x 2", "Pod/p 1", "StatefulSet/x 3"]);
    let rule = "invariant spare: forall k8s-Replicas(_, n). n >= 2";
    assert_eq!(findings_with(&import, rule), ["spare: replicas of Pod/p (k.yaml:1)"]);
}

fn folder(files: &[(&str, &str)]) -> Result<Import, Problem> {
    let paths = files.iter().map(|(path, _)| path);
    Kubernetes::new().found_in_folder(paths.clone()).import(paths, &mut resolver(files))
}

#[test]
fn helms_files_in_a_folder_are_skipped_with_a_note() {
    let files = [
        ("a/chart/Chart.yaml", "name: chart"),
        ("a/chart/templates/deep/pod.yaml", "kind: Pod\nmetadata: {name: '{{ tpl }}'}"),
        ("a/loose.yaml", "kind: Pod\nmetadata:\n  name: {{ .Values.name }}"),
        ("a/values-prod.yaml", "kind: Deployment"),
        ("a/pod.yaml", &pod("")),
    ];
    let import = folder(&files).unwrap();
    assert_eq!(import.summary(), "1 workload");
    assert!(import.skipped()[0].starts_with("4 files of Helm charts: `a/chart/Chart.yaml`, "));
    assert!(folder(&files[..4]).unwrap_err().message().contains("`helm template"));
}

#[test]
fn a_kustomization_that_changes_its_resources_is_refused() {
    let pod = pod("");
    let with = |base, overlay| {
        folder(&[
            ("base/kustomization.yaml", base),
            ("base/pod.yaml", &pod),
            ("my app/Kustomization", overlay),
        ])
    };
    let (plain, overlay) = ("resources: [./pod.yaml]\npatches: []", "resources: [../base]");
    assert_eq!(with(plain, overlay).unwrap().warnings(), []);
    for (base, overlay, cause) in [
        (
            plain,
            "resources: [../base]\nnamespace: a",
            "my app/Kustomization:2: `namespace` changes",
        ),
        ("namePrefix: a-", overlay, "base/kustomization.yaml:1: `namePrefix` changes"),
        (plain, "resources: [../elsewhere]", "my app/Kustomization:1: this resource is not among"),
    ] {
        let said = with(base, overlay).unwrap_err().to_string();
        assert!(said.starts_with(cause), "{said}");
        assert!(said.ends_with("`kubectl kustomize 'my app' | adr import kubernetes -`"), "{said}");
    }
}

#[test]
fn the_advice_names_the_overlay_that_uses_a_component() {
    let said = folder(&[
        ("a/kustomization.yaml", "kind: Component\npatches: [{path: p.yaml}]"),
        ("b/kustomization.yaml", "components: [../a]"),
    ]);
    assert!(said.unwrap_err().message().contains("`kubectl kustomize b |"));
}

#[test]
fn other_operators_make_secrets_too() {
    let user = pod("volumes: [{secret: {secretName: ?, items: [{key: a}]}}]");
    let elsewhere = user.replace("name: p", "name: p, namespace: far");
    let everywhere = "spec: {externalSecretSpec: {data: [{secretKey: a}]}}";
    for (user, maker) in [
        (
            &user,
            object(
                "SecretProviderClass",
                "spec: {secretObjects: [{secretName: x, data: [{key: a}]}]}",
            ),
        ),
        (&user, object("VaultStaticSecret", "spec: {destination: {name: x, create: true}}")),
        (&elsewhere, object("ClusterExternalSecret", everywhere)),
        (
            &elsewhere,
            object(
                "Bundle",
                "apiVersion: trust.cert-manager.io/v1, spec: {target: {secret: {key: a}}}",
            ),
        ),
    ] {
        assert_checked(&[user, &maker], ["x", "y"], "reference-resolves");
    }
    let maker = object("ClusterExternalSecret", &everywhere.replace(": a}", ": ?}"));
    assert_checked(&[&elsewhere.replace('?', "x"), &maker], ["a", "b"], "k8s-key-exists");
    let supplied = pod("volumes: [{configMap: {name: openshift-service-ca.crt}}]");
    assert_eq!(broken(&import(&[&supplied])), [""; 0]);
}

#[test]
fn keys_that_the_files_do_not_spell_may_be_any() {
    let user = pod("volumes: [{secret: {secretName: x, items: [{key: a}]}}]");
    for secret in [
        object("Secret", "data: {'${KEY}': eA==}"),
        object("ExternalSecret", "spec: {target: {template: {data: {'{{ .key }}': b}}}}"),
        object("SealedSecret", "spec: {encryptedData: {b: c}}")
            .replace("name: x", "name: x, annotations: {sealedsecrets.bitnami.com/patch: 'true'}"),
    ] {
        assert_eq!(broken(&import(&[&user, &secret])), [""; 0], "{secret}");
    }
}

#[test]
fn custom_workloads_have_their_own_labels_and_replicas() {
    let spec = "selector: {matchLabels: {app: a}}, template: {metadata: {labels: {app: a}}, spec: {containers: []}}";
    let strategy = "strategy: {canary: {stableMetadata: {labels: {role: stable}}}}";
    let rollout = object("Rollout", &format!("spec: {{{spec}, {strategy}}}"));
    let service = object("Service", "spec: {selector: {app: a, role: ?}}");
    assert_checked(&[&rollout, &service], ["stable", "other"], "service-selects");
    let share = object("Fleet", &format!("spec: {{{spec}, replicas: 50%}}"));
    assert_eq!(broken(&import(&[&share])), [""; 0]);
}

#[test]
fn proxies_and_the_api_server_call_services() {
    let service = object("Service", "spec: {ports: [{port: 80}, {port: 80, protocol: UDP}]}");
    for (kind, rest) in [
        ("HTTPProxy", "spec: {routes: [{services: [@]}]}"),
        ("HTTPProxy", "spec: {tcpproxy: {services: [@]}}"),
        ("IngressRouteUDP", "spec: {routes: [{services: [@]}]}"),
        ("MutatingWebhookConfiguration", "webhooks: [{clientConfig: {service: @}}]"),
        ("APIService", "spec: {service: @}"),
    ] {
        let caller = |backend| object(kind, &rest.replace('@', backend));
        assert_checked(&[&service, &caller("{name: ?}")], ["x", "y"], "k8s-route-resolves");
        assert_checked(&[&service, &caller("{name: x, port: ?}")], ["80", "81"], "k8s-port-exists");
    }
    for proxy in [
        object("IngressRoute", "spec: {tls: {secretName: ?}}"),
        object("HTTPProxy", "spec: {virtualhost: {tls: {secretName: default/?}}}"),
    ] {
        assert_checked(&[&object("Secret", ""), &proxy], ["x", "y"], "k8s-need-resolves");
    }
}

#[test]
fn a_route_names_a_listener_of_its_gateway() {
    let route = object("HTTPRoute", "spec: {parentRefs: [{name: x, sectionName: ?}]}");
    let gateway = object("Gateway", "spec: {listeners: [{name: https}]}");
    assert_checked(&[&route, &gateway], ["https", "http"], "k8s-port-exists");
    assert_eq!(broken(&import(&[&route.replace('?', "shared")])), [""; 0]);
}

#[test]
fn a_pod_names_device_claims_and_files_of_variables() {
    let claim = pod("resourceClaims: [{name: gpu, resourceClaimTemplateName: ?}]");
    assert_checked(
        &[&claim, &object("ResourceClaimTemplate", "")],
        ["x", "y"],
        "k8s-need-resolves",
    );
    let file = pod(
        "volumes: [{name: v}], containers: [{env: [{valueFrom: {fileKeyRef: {volumeName: ?}}}]}]",
    );
    assert_checked(&[&file], ["v", "w"], "k8s-volume-exists");
}
