//! Finds the objects in files: in documents, and in lists of any depth.

use std::collections::HashSet;

use adr_lang::Resolver;

use super::folders::{self, Found};
use super::id::Id;
use super::kind::{Kind, group_of};
use super::object::Objects;
use super::reader::{Reader, reader_for};
use crate::hint::did_you_mean;
use crate::import::Log;
use crate::problem::{Problem, Result, code};
use crate::writer::Names;
use crate::yaml::{self, Field, File, Keys};

pub(super) struct Manifests<'a> {
    default_namespace: &'a str,
    found: &'a Found,
    log: &'a mut Log,
    objects: Objects,
    files: HashSet<String>,
    generated_names: Names,
    saw_a_kind: bool,
    saw_compose: bool,
}

/// The `kind` and `apiVersion` of a manifest.
type Type<'a> = (Option<&'a str>, Option<&'a str>);

impl<'a> Manifests<'a> {
    pub(super) fn new(default_namespace: &'a str, found: &'a Found, log: &'a mut Log) -> Self {
        Self {
            default_namespace,
            found,
            log,
            objects: Objects::new(),
            files: HashSet::new(),
            generated_names: Names::default(),
            saw_a_kind: false,
            saw_compose: false,
        }
    }

    /// Reads a file, unless it has been read under any name.
    pub(super) fn read(&mut self, resolver: &mut dyn Resolver, path: &str) -> Result<()> {
        let name = yaml::locate(resolver, path, None)?;
        if !self.files.insert(name.identity().to_owned()) {
            return Ok(());
        }
        let is_found = self.found.contains(path);
        if self.found.is_in_chart(path) {
            self.log.files.add(code(path), None);
            return Ok(());
        } else if is_found && folders::is_kustomization(path.as_ref()) {
            return Ok(());
        }
        let text = yaml::read_text(resolver, &name)?;
        let count = self.objects.len();
        let result = File::new(&name, &text).and_then(|file| {
            let documents = file.documents.iter().map(Field::document);
            let has = |key| documents.clone().any(|it| it.probe(&[key]).is_some());
            let is_manifest = has("kind") && (has("metadata") || has("apiVersion"));
            if is_found && folders::is_named_values(path) && !(is_manifest && has("apiVersion")) {
                self.log.files.add(code(path), None);
                return Ok(());
            }
            self.log.warnings.extend(file.repeated_keys);
            documents.clone().try_for_each(|document| {
                // A file of settings may have a key `kind`, under any name.
                let kind = document.probe(&["kind"]).and_then(|kind| kind.text().ok()?);
                let is_workload =
                    kind.and_then(Kind::of_argument).is_some_and(|it| it.pod_path().is_some());
                if is_found && is_workload && !is_manifest {
                    self.log
                        .kinds
                        .add("a document with no `apiVersion`".into(), Some(document.place));
                    return Ok(());
                }
                self.visit(document, (None, None))
            })
        });
        match result {
            Err(problem) if problem.is_template && is_found && yaml::helm_line(&text).is_some() => {
                self.objects.truncate(count);
                self.log.files.add(code(path), None);
                Ok(())
            }
            result => result,
        }
    }

    /// Input without one object is the wrong input, or the end of a pipe that failed. It must not
    /// pass for a system with no findings.
    pub(super) fn finish(self) -> Result<Objects> {
        if self.saw_a_kind {
            return Ok(self.objects);
        }
        let cause = match (self.saw_compose, self.log.kinds.is_empty()) {
            _ if !self.log.files.is_empty() => {
                "render the chart first, as in `helm template CHART | adr import kubernetes -`"
            }
            (true, _) => "it looks like a Compose file",
            (false, true) => "it is empty",
            (false, false) => "no document has a `kind`",
        };
        Err(Problem::new(format!("the input holds no Kubernetes object: {cause}")))
    }

    /// The items of a `PodList` and the like leave out their type, which is then `implied`.
    fn visit(&mut self, manifest: Field<'_>, implied: Type<'_>) -> Result<()> {
        if manifest.is_list() || manifest.is_null() {
            return manifest.items()?.try_for_each(|item| self.visit(item, implied));
        }
        let (name, version) = if manifest.is_map() {
            self.saw_compose |= manifest.get("services")?.is_map();
            let text = |key| manifest.get(key)?.text();
            (text("kind")?.or(implied.0), text("apiVersion")?.or(implied.1))
        } else {
            (None, None)
        };
        let Some(name) = name else {
            if manifest.probe(&["apiVersion"]).is_some() && manifest.probe(&["metadata"]).is_some()
            {
                Keys::new("kind", "").holding_secrets().refuse_near_misses(manifest)?;
            }
            self.log.kinds.add("a document with no `kind`".into(), Some(manifest.place));
            return Ok(());
        };
        self.saw_a_kind = true;
        if let Some(item) = name.strip_suffix("List")
            && let Some(items) = manifest.find("items")?
        {
            let implied = if item.is_empty() { (None, None) } else { (Some(item), version) };
            return items.items()?.try_for_each(|item| self.visit(item, implied));
        }
        if !self.add(name, group_of(version), manifest)? {
            // Another API group may use the name of a kind that is read.
            let is_known = Kind::of_argument(name).is_some_and(|kind| kind.name() == name);
            let group = version.filter(|_| is_known).map(|group| format!(" of {}", code(group)));
            self.log.kinds.add(code(name) + &group.unwrap_or_default(), None);
            let place = manifest.get("kind")?.place;
            self.log.warnings.extend(advice(name, version).map(|text| place.problem(text)));
        }
        Ok(())
    }

    /// Gives whether the object was read. One that was not can still be referred to.
    fn add(&mut self, kind: &str, group: &str, manifest: Field<'_>) -> Result<bool> {
        let (special, kind) = (reader_for(kind, group), Kind::new(kind, group));
        let is_custom = matches!(kind, Kind::Other(_));
        let metadata = manifest.get("metadata")?;
        if is_custom && ["name", "generateName"].iter().all(|it| metadata.probe(&[it]).is_none()) {
            return Ok(false);
        }
        let (name, prefix) = (metadata.get("name")?, metadata.get("generateName")?);
        let (name, place) = match (name.text()?, prefix.text()?) {
            (Some(text), _) => (text.to_owned(), name.place),
            (None, Some(text)) => (self.generated_names.unique(format!("{text}*")), prefix.place),
            (None, None) => {
                return Err(metadata.place.problem(format!("this {kind} has no `metadata.name`")));
            }
        };
        let namespace = metadata.get("namespace")?.text()?.unwrap_or(self.default_namespace);
        let id = Id { kind, namespace: namespace.to_owned(), name };
        let object = Reader::read(&id, manifest, place.clone(), special, &mut self.log.fields)?;
        let is_read = object.is_read;
        match self.objects.get(&id).filter(|earlier| earlier.is_read) {
            Some(_) if !is_read => return Ok(false),
            Some(earlier) => {
                let (id, earlier) = (code(&id.to_string()), &earlier.place);
                self.log
                    .warnings
                    .push(place.problem(format!("this {id} replaces the one at {earlier}")));
            }
            None => {}
        }
        self.objects.insert(id, object);
        Ok(is_read)
    }
}

/// What to say of a skipped kind that its author would expect to take effect.
fn advice(name: &str, api_version: Option<&str>) -> Option<String> {
    if name == "Kustomization" && api_version.is_none_or(|it| it.starts_with("kustomize.config.")) {
        return Some("this is not applied: import what `kubectl kustomize` prints".to_owned());
    }
    if let Some(kind) = Kind::of_argument(name) {
        return (kind.name() != name)
            .then(|| format!("{} is skipped: the kind is spelt `{kind}`", code(name)));
    }
    let hint = did_you_mean(name, Kind::built_in_names())
        .filter(|_| !group_of(api_version).contains('.'))?;
    Some(format!("{} is skipped: {hint}", code(name)))
}
