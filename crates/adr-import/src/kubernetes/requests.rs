//! What a pod asks of its node, as the scheduler adds it up.

use super::object::Measure;
use super::pod_spec::is_sidecar;
use super::reader::Reader;
use crate::problem::Result;
use crate::quantity;
use crate::writer::Amount;
use crate::yaml::{Field, Keys};

const KEYS: Keys = Keys::new("requests limits", "claims");

impl Reader<'_> {
    /// The more of what runs together, and of what runs while any one init container does.
    pub(super) fn requests(&mut self, spec: Field<'_>) -> Result<()> {
        let containers =
            spec.get("initContainers")?.items()?.chain(spec.get("containers")?.items()?);
        let containers: Vec<_> = containers.collect();
        containers.iter().try_for_each(|it| self.check(KEYS, it.get("resources")?))?;
        for (measure, resource, scale) in
            [(Measure::Cpu, "cpu", 1000), (Measure::Memory, "memory", 1)]
        {
            let (mut running, mut peak, mut first) = (0_i64, 0, None);
            for &container in &containers {
                let Some((value, place)) = request(container, resource, scale)? else { continue };
                peak = running.saturating_add(value).max(peak);
                if container.name == "containers" || is_sidecar(container)? {
                    running = running.saturating_add(value);
                }
                first.get_or_insert(place);
            }
            let of_pod = amount(spec.at(&["resources", "requests", resource])?, scale)?;
            let total = of_pod.or(first.map(|place| (peak, place)));
            self.object.amounts.extend(total.map(|total| (measure, total)));
        }
        Ok(())
    }
}

/// A limit with no request is the request too.
fn request(container: Field<'_>, resource: &str, scale: u128) -> Result<Option<Amount>> {
    let field = container.at(&["resources", "requests", resource])?;
    amount(
        if field.is_null() { container.at(&["resources", "limits", resource])? } else { field },
        scale,
    )
}

fn amount(field: Field<'_>, scale: u128) -> Result<Option<Amount>> {
    let Some(text) = field.text()?.filter(|text| !text.contains('$')) else { return Ok(None) };
    let value = quantity::kubernetes(text, scale);
    let value = value.ok_or_else(|| field.must_be("a quantity such as `250m` or `1Gi`"))?;
    Ok(Some((value, field.place.clone())))
}
