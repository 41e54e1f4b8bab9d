//! Importing manifests, from their text to the `.adr` text.

use adr_import::{Import, Kubernetes};
use anyhow::{Result, ensure};

use crate::lab::Lab;

pub(crate) fn run(lab: &mut Lab) -> Result<()> {
    let mut time_for_each = |objects: usize| -> Result<f64> {
        let yaml = manifests(objects);
        check(&import(&yaml)?, objects)?;
        Ok(lab.time(&objects.to_string(), || import(&yaml))? / objects as f64)
    };
    let (small, medium, large) =
        (time_for_each(1000)?, time_for_each(10_000)?, time_for_each(100_000)?);
    lab.targets.longer("importing one object among 10,000 / among 1,000", medium, small, 1.5);
    lab.targets.longer("importing one object among 100,000 / among 10,000", large, medium, 1.5);
    Ok(())
}

fn import(yaml: &str) -> Result<Import> {
    Ok(Kubernetes::new().import(["all.yaml"], &mut |_: &str| Ok(yaml.into()))?)
}

/// Applications of four objects, in one namespace. Each label of a selector is on at least one
/// workload in 32, so no single label narrows the search: only the three together do.
fn manifests(objects: usize) -> String {
    let application = |n: usize| {
        let labels = format!("{{a: v{}, b: v{}, c: v{}}}", n % 32, n / 32 % 32, n / 1024);
        format!(
            "---
kind: Deployment
metadata: {{name: app{n}}}
spec:
  template:
    metadata: {{labels: {labels}}}
    spec: {{containers: [{{image: app, envFrom: [{{secretRef: {{name: app{n}}}}}]}}]}}
---
kind: Service
metadata: {{name: app{n}}}
spec: {{selector: {labels}}}
---
kind: Secret
metadata: {{name: app{n}}}
---
kind: Ingress
metadata: {{name: app{n}}}
spec: {{defaultBackend: {{service: {{name: app{n}}}}}}}
"
        )
    };
    (0..objects / 4).map(application).collect()
}

/// An application is valid, and has nine edges if its Service selects just its own workload.
fn check(import: &Import, objects: usize) -> Result<()> {
    let mut engine = adr_lang::load_str("all.adr", import.text())?.play()?.into_engine();
    ensure!(engine.is_valid() && engine.graph().edge_count() == 9 * objects / 4, "a wrong import");
    Ok(())
}
