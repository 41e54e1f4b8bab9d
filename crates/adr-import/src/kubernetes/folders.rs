//! What a folder holds besides manifests: Helm's files, and kustomizations.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use adr_lang::Resolver;

use crate::import::Log;
use crate::problem::{Problem, Result, code};
use crate::yaml::{self, Field, File};

/// The keys of a kustomization that leave its resources as they are.
const INERT: &str = "apiVersion kind metadata resources bases sortOptions generatorOptions configurations crds openapi";

/// The files that a search of folders found.
#[derive(Clone, Debug, Default)]
pub(super) struct Found(BTreeSet<PathBuf>);

struct Kustomization<'a> {
    folder: &'a Path,
    resources: Vec<PathBuf>,
    /// Why the files as they stand are not what Kustomize would print.
    objection: Option<Problem>,
}

impl Found {
    pub(super) fn insert(&mut self, path: &str) {
        self.0.insert(path.into());
    }

    pub(super) fn contains(&self, path: &str) -> bool {
        self.0.contains(Path::new(path))
    }

    /// Whether it is a chart's description or one of its templates.
    pub(super) fn is_in_chart(&self, path: &str) -> bool {
        let is_chart = |folder: &Path| self.0.contains(&folder.join("Chart.yaml"));
        let mut folders = Path::new(path).ancestors().filter(|it| it.ends_with("templates"));
        self.contains(path)
            && (Path::new(path).ends_with("Chart.yaml")
                || folders.any(|it| it.parent().is_some_and(is_chart)))
    }

    /// Refuses the folders if Kustomize would print anything but their files.
    pub(super) fn check_kustomizations(
        &self,
        resolver: &mut dyn Resolver,
        log: &mut Log,
    ) -> Result<()> {
        let files = self
            .0
            .iter()
            .filter(|path| is_kustomization(path) && !self.is_in_chart(&path.to_string_lossy()));
        let all =
            files.map(|path| self.kustomization(path, resolver)).collect::<Result<Vec<_>>>()?;
        if let Some((mut top, objection)) =
            all.iter().find_map(|it| Some((it, it.objection.as_ref()?)))
        {
            // What gets applied is the overlay, not its base.
            for _ in &all {
                top =
                    all.iter().find(|it| it.resources.contains(&normal(top.folder))).unwrap_or(top);
            }
            let folder = shell_word(&top.folder.to_string_lossy());
            let advice = format!("; run `kubectl kustomize {folder} | adr import kubernetes -`");
            return Err(objection.followed_by(&advice));
        }
        for Kustomization { folder, resources, .. } in &all {
            let beside =
                self.0.iter().filter(|it| it.parent() == Some(folder) && !is_kustomization(it));
            for unlisted in beside.filter(|path| !resources.contains(&normal(path))) {
                let path = unlisted.display();
                log.warnings.push(Problem::new(format!(
                    "`{path}` is read, though its kustomization omits it"
                )));
            }
        }
        Ok(())
    }

    fn kustomization<'a>(
        &self,
        path: &'a Path,
        resolver: &mut dyn Resolver,
    ) -> Result<Kustomization<'a>> {
        let name = yaml::locate(resolver, &path.to_string_lossy(), None)?;
        let file = File::new(&name, &yaml::read_text(resolver, &name)?)?;
        let folder = path.parent().unwrap_or(path);
        let (mut resources, mut objection) = (Vec::new(), None);
        for top in file.documents.iter().map(Field::document) {
            let is_inert =
                |key: &Field<'_>| INERT.split(' ').any(|it| it == key.name) || key.is_empty();
            if let Some(key) = top.entries()?.find(|key| !is_inert(key)) {
                objection =
                    Some(key.place.problem(format!("{} changes the resources", code(key.name))));
            }
            for entry in top.get("resources")?.items()?.chain(top.get("bases")?.items()?) {
                let resource = normal(&folder.join(entry.required_text()?));
                if objection.is_none() && !self.has(&resource, folder.join(entry.required_text()?))
                {
                    objection = Some(entry.place.problem("this resource is not among the files"));
                }
                resources.push(resource);
            }
            // A component cannot be built alone, so the advice must name what uses it.
            for entry in top.get("components")?.items()? {
                resources.push(normal(&folder.join(entry.required_text()?)));
            }
        }
        Ok(Kustomization { folder, resources, objection })
    }

    /// Whether a file, or anything in a folder, was found. Most are spelt as the search spelt them.
    fn has(&self, resource: &Path, spelt: PathBuf) -> bool {
        self.0.contains(&spelt) || self.0.iter().any(|found| normal(found).starts_with(resource))
    }
}

pub(super) fn is_kustomization(path: &Path) -> bool {
    ["kustomization.yaml", "kustomization.yml", "Kustomization"].iter().any(|it| path.ends_with(it))
}

/// Whether a file is named as Helm's values are: `values.yaml`, `values-prod.yaml`, `db.values.yml`.
pub(super) fn is_named_values(path: &str) -> bool {
    let name = Path::new(path).file_name().unwrap_or_default().to_string_lossy();
    name.split(['.', '-', '_']).any(|word| word == "values")
}

/// The path with `.` and `..` worked out.
fn normal(path: &Path) -> PathBuf {
    let mut normal = PathBuf::new();
    for component in path.components() {
        match component {
            Component::CurDir => {}
            Component::ParentDir if normal.file_name().is_some() => drop(normal.pop()),
            _ => normal.push(component),
        }
    }
    normal
}

fn shell_word(text: &str) -> String {
    match text {
        "" => ".".to_owned(),
        _ if text.chars().all(|c| c.is_alphanumeric() || "/._-".contains(c)) => text.to_owned(),
        _ => format!("'{}'", text.replace('\'', r"'\''")),
    }
}
