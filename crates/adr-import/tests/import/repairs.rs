//! The planner proposes the sensible repair, and no other.

use adr_import::Import;
use adr_lang::print;
use adr_lang::recover::{Options, Recovery};

use crate::support::{compose, findings_with, kubernetes, play};

const PRIVATE_DATA: &str = r#"
    edge Trusted(Service)
    edge Private(Network)
    system { a: Trusted(api), b: Trusted(db), c: Private("network/data") }
    invariant private: forall Joins(s, n). Private(n) -> Trusted(s)
"#;

/// Every plan, as its sorted steps less the names that they give. Each is checked by appending it.
fn plans(import: &Import, own: &str) -> Vec<Vec<String>> {
    let mut engine = play(import, own).into_engine();
    let plans = match engine.plan(&Options::new().plans(10)).expect("no subtree is named") {
        Recovery::Found(plans) => plans,
        Recovery::Impossible(_) => Vec::new(),
        other => panic!("{other:?}"),
    };
    let texts = plans.iter().map(|plan| {
        let steps: Vec<_> =
            plan.steps().iter().map(|step| print::step(engine.style(), step)).collect();
        assert_eq!(findings_with(import, &format!("{own}\n{}", steps.join("\n"))), [""; 0]);
        let unnamed = |step: &String| step.split(" as ").next().unwrap_or(step).replace('"', "'");
        let mut steps: Vec<_> = steps.iter().map(unnamed).collect();
        steps.sort();
        steps
    });
    texts.collect()
}

fn services(services: &str) -> Import {
    let services = services.replace(": {", ": {image: x, ");
    compose(format!("services: {{{services}}}\nnetworks: {{front: , data: , jobs: }}"))
        .expect("a valid project")
}

#[test]
fn whatever_is_missing_is_provided_once_and_nothing_optional_is() {
    let spec =
        "{serviceAccountName: a, volumes: [{secret: {secretName: s}}, {configMap: {name: c}},
        {persistentVolumeClaim: {claimName: v}}, {secret: {secretName: extra, optional: true}}]}";
    let import = kubernetes(format!(
        "[{{kind: Pod, metadata: {{name: one}}, spec: {spec}}},
          {{kind: Pod, metadata: {{name: two}}, spec: {spec}}},
          {{kind: Service, metadata: {{name: idle}}, spec: {{selector: {{app: none}}}}}},
          {{kind: Ingress, metadata: {{name: i}}, spec: {{backend: {{serviceName: web}}}}}}]"
    ));
    assert_eq!(
        plans(&import.unwrap(), ""),
        [[
            "apply deploy-workload to 'missing workload of Service/idle'",
            "apply provide-claim to 'missing PersistentVolumeClaim/v'",
            "apply provide-config-map to 'missing ConfigMap/c'",
            "apply provide-secret to 'missing Secret/s'",
            "apply provide-service to 'missing Service/web'",
            "apply provide-service-account to 'missing ServiceAccount/a'",
        ]]
    );
}

#[test]
fn a_user_can_guard_a_secret_and_say_how_to_repair_that() {
    let import = kubernetes(
        "[{kind: Secret, metadata: {name: db}},
          {kind: Pod, metadata: {name: api}, spec: {volumes: [{secret: {secretName: db}}]}},
          {kind: Pod, metadata: {name: web}, spec: {volumes: [{secret: {secretName: db}}]}}]",
    )
    .unwrap();
    let rule = r#"
        edge Sensitive, Trusted(Object)
        system { a: Sensitive("Secret/db"), b: Trusted("Pod/api") }
        invariant guarded: forall Uses(w, x). Sensitive(x) -> Trusted(w)
    "#;
    assert_eq!(findings_with(&import, rule), ["guarded: Pod/web uses Secret/db (k.yaml:3)"]);
    assert!(plans(&import, rule).is_empty());
    let revoke = format!("{rule} production revoke: Uses(w, x) {{}} requires Sensitive(x)");
    assert_eq!(plans(&import, &revoke), [["apply revoke to 'Pod/web uses Secret/db'"]]);
}

#[test]
fn a_service_joins_its_dependencys_network_and_not_the_reverse() {
    let import = services("web: {networks: [front], depends_on: [db]}, db: {networks: [data]}");
    assert_eq!(plans(&import, ""), [["apply join to 'web can join data'"]]);
}

#[test]
fn an_undefined_dependency_is_defined_on_its_dependents_network() {
    let import = services("web: {networks: [front], depends_on: [db]}");
    let expected = ["apply define-service to 'missing db'", "apply join to 'db can join front'"];
    assert_eq!(plans(&import, ""), [expected]);
}

#[test]
fn a_sidecar_moves_with_its_host() {
    let import = services(
        "web: {}, db: {networks: [data]}, metrics: {network_mode: 'service:web', depends_on: [db]}",
    );
    let expected = ["apply join to 'metrics can join data'", "apply join to 'web can join data'"];
    assert_eq!(plans(&import, ""), [expected]);
}

#[test]
fn a_service_leaves_a_forbidden_network_and_keeps_its_dependency_in_reach() {
    let import = services(
        "api: {networks: [jobs, data]}, db: {networks: [data]}, web: {networks: [data], depends_on: [api]}",
    );
    assert_eq!(findings_with(&import, PRIVATE_DATA), ["private: web joins data (c.yaml:1)"]);
    let expected = ["apply join to 'web can join jobs'", "apply leave to 'web joins data'"];
    assert_eq!(plans(&import, PRIVATE_DATA), [expected]);
}

#[test]
fn a_conflict_of_design_has_no_plan() {
    let direct = services("web: {networks: [data], depends_on: [db]}, db: {networks: [data]}");
    assert!(plans(&direct, PRIVATE_DATA).is_empty());
}

#[test]
fn a_dependency_that_no_network_can_carry_is_dropped_or_accepted() {
    let bridged = services("web: {network_mode: bridge, depends_on: [db]}, db: {}");
    assert_eq!(plans(&bridged, ""), [["apply drop-dependency to 'web depends on db'"]]);
    let job = services("web: {depends_on: [setup]}, setup: {network_mode: none}");
    assert_eq!(plans(&job, ""), [["apply drop-dependency to 'web depends on setup'"]]);
    assert!(findings_with(&job, r#"remove "web depends on setup""#).is_empty());
}

#[test]
fn services_that_share_their_dependencies_are_repaired_apart() {
    let callers: String = (0..40).map(|n| format!("s{n}: {{depends_on: [db, queue]}}, ")).collect();
    let import = services(&(callers + "db: {networks: [data]}, queue: {networks: [jobs]}"));
    let options = Options::new().timeout(std::time::Duration::from_secs(60));
    let recovery = play(&import, "").into_engine().plan(&options).unwrap();
    assert_eq!(recovery.best().map(|plan| (plan.cost(), plan.is_optimal())), Some((80, true)));
}

#[test]
fn each_further_finding_has_its_repair() {
    for (project, step) in [
        ("a: {networks: [new]}", "compose-define-network to 'missing network/new'"),
        ("a: {volumes: ['new:/d']}", "compose-define-volume to 'missing volume/new'"),
        ("a: {secrets: [new]}", "compose-define to 'missing secret/new'"),
        ("a: {depends_on: [b]}, b: {profiles: [debug]}", "compose-turn-on to 'b is off'"),
        ("a: {depends_on: [a]}", "compose-break-cycle to 'a depends on a'"),
        ("a: {container_name: c, scale: 2}", "compose-rename-container to 'a runs in container/c'"),
        (
            "a: {ports: ['1:1']}, b: {ports: ['1:1']}",
            "compose-change-port to 'a publishes tcp/*:1'",
        ),
    ] {
        assert!(
            plans(&services(project), "").contains(&vec![format!("apply {step}")]),
            "{project}"
        );
    }
    let import = kubernetes(
        "[{kind: Deployment, metadata: {name: d}, spec: {selector: {matchLabels: {a: b}},
           template: {spec: {containers: [{volumeMounts: [{name: v}]}]}}}},
          {kind: NetworkPolicy, metadata: {name: n}, spec: {podSelector: {matchLabels: {c: d}}}},
          {kind: ScaledObject, metadata: {name: s}, spec: {scaleTargetRef: {name: gone}}}]",
    );
    assert_eq!(
        plans(&import.unwrap(), ""),
        [[
            "apply k8s-add to 'Deployment/d lacks volume/v'",
            "apply k8s-deploy to 'missing workload of NetworkPolicy/n'",
            "apply k8s-label-pods to 'missing labels of Deployment/d'",
            "apply k8s-provide to 'missing Deployment/gone'",
        ]]
    );
}
