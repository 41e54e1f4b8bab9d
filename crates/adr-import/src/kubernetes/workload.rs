//! Finds the pod templates of any kind, and reads what its controller does with them.

use super::kind::Kind;
use super::object::{Measure, Role};
use super::pod::Pods;
use super::reader::Reader;
use crate::problem::Result;
use crate::yaml::{Field, Keys};

/// How far below a custom resource's `spec` a pod template is looked for.
const MAX_DEPTH: usize = 5;

impl Reader<'_> {
    pub(super) fn workload(&mut self) -> Result<()> {
        let (kind, spec) = (&self.id.kind, self.manifest.get("spec")?);
        if *kind == Kind::CronJob {
            let job = spec.get("jobTemplate")?;
            self.check(Keys::new("spec", "metadata"), job)?;
            Kind::Job.spec_keys().map(|keys| self.check(keys, job.get("spec")?)).transpose()?;
        }
        let templates = match kind.pod_path() {
            Some(path) => vec![self.manifest.at(path)?],
            None => custom_templates(spec),
        };
        if templates.is_empty() {
            return Ok(());
        }
        let is_custom = matches!(kind, Kind::Other(_));
        // An operator completes a template. One beside a selector is whole, as a Deployment's is.
        let selector = spec.get("selector")?;
        let is_whole = !is_custom || (selector.is_map() && templates.len() == 1 && is_beside(spec));
        self.object.parts = is_whole.then(Default::default);
        for template in templates {
            let mut pods = Pods::new(self.id.clone());
            if spec.is_map() {
                pods.read_controller(spec)?;
            }
            self.pods(template, pods)?;
        }
        // A custom resource's `replicas` may have any shape.
        let replicas = spec.probe(&["replicas"]).filter(|it| !is_custom || it.number().is_ok());
        replicas.map(|it| self.measure(Measure::Replicas, it, None)).transpose()?;
        if !is_whole || matches!(kind, Kind::Pod | Kind::CronJob) {
            return Ok(());
        }
        let has_form =
            ["matchLabels", "matchExpressions"].iter().any(|it| selector.probe(&[it]).is_some());
        self.own_selector(
            selector,
            !has_form && (is_custom || *kind == Kind::ReplicationController),
        )?;
        if kind.name().starts_with("StatefulSet") {
            self.refer(Role::Needs, Kind::Service, spec.get("serviceName")?)?;
        }
        Ok(())
    }
}

fn is_beside(spec: Field<'_>) -> bool {
    spec.probe(&["template"]).is_some_and(|template| is_template(template, true))
}

fn is_template(field: Field<'_>, has_selector: bool) -> bool {
    let containers = field.probe(&["spec", "containers"]);
    containers.is_some_and(Field::is_list)
        || (has_selector
            && field.probe(&["metadata", "labels"]).is_some()
            && field.probe(&["spec"]).is_none())
}

/// The mappings with `spec.containers` under a key such as `template` or `podTemplate`. One inside a
/// whole manifest, a patch or a policy's pattern describes the pods of something else.
fn custom_templates(spec: Field<'_>) -> Vec<Field<'_>> {
    let (mut found, mut pending) = (Vec::new(), vec![(spec, 0)]);
    while let Some((field, depth)) = pending.pop() {
        let key = field.name.to_ascii_lowercase();
        let is_manifest =
            field.probe(&["apiVersion"]).is_some() && field.probe(&["kind"]).is_some();
        let has_selector = depth == 1 && spec.probe(&["selector"]).is_some();
        if (key.ends_with("template") || key.ends_with("templatespec"))
            && is_template(field, has_selector)
        {
            found.push(field);
        } else if depth < MAX_DEPTH
            && !is_manifest
            && !["pattern", "patch"].iter().any(|it| key.contains(it))
        {
            let inner =
                field.entries().into_iter().flatten().chain(field.items().into_iter().flatten());
            let start = pending.len();
            pending
                .extend(inner.filter(|it| it.is_map() || it.is_list()).map(|it| (it, depth + 1)));
            pending[start..].reverse();
        }
    }
    found
}
