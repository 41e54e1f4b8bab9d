//! Label selectors.

use std::fmt;

use super::labels;
use super::pod::{Labels, Pods};
use crate::import::Tally;
use crate::problem::{Place, Result, code};
use crate::yaml::{Field, Keys};

const KEYS: Keys = Keys::new("matchLabels matchExpressions", "");
const EXPRESSION_KEYS: Keys = Keys::new("key operator values", "");

pub(super) struct Selector {
    pub(super) labels: Labels,
    pub(super) expressions: Vec<Expression>,
    pub(super) place: Place,
}

/// One of `matchExpressions`. With no values it is about the key alone.
pub(super) struct Expression {
    key: String,
    values: Option<Vec<String>>,
    is_negated: bool,
}

impl Selector {
    /// Labels alone, as a Service has them.
    pub(super) fn plain(field: Field<'_>) -> Result<Self> {
        Ok(Self {
            labels: labels::read(field)?,
            expressions: Vec::new(),
            place: field.place.clone(),
        })
    }

    /// `matchLabels` and `matchExpressions`.
    pub(super) fn read(field: Field<'_>, unknown: &mut Tally) -> Result<Self> {
        KEYS.check(field, unknown)?;
        // A label here would be dropped, and leave a selector that selects every pod.
        if let Some(label) = field.entries()?.find(|it| it.text().is_ok_and(|text| text.is_some()))
            && !["matchLabels", "matchExpressions"].contains(&label.name)
        {
            let message = format!("the labels of {} go under `matchLabels`", code(field.name));
            return Err(label.place.problem(message));
        }
        let mut expressions = Vec::new();
        for expression in field.get("matchExpressions")?.items()? {
            EXPRESSION_KEYS.check(expression, unknown)?;
            let values = expression.get("values")?.items()?;
            let values = values.map(|it| Ok(it.text()?.unwrap_or_default().to_owned()));
            let (values, operator) = (values.collect::<Result<_>>()?, expression.get("operator")?);
            let (values, is_negated) = match operator.required_text()? {
                "In" => (Some(values), false),
                "NotIn" => (Some(values), true),
                "Exists" => (None, false),
                "DoesNotExist" => (None, true),
                _ => return Err(operator.must_be("`In`, `NotIn`, `Exists` or `DoesNotExist`")),
            };
            let key = expression.get("key")?.required_text()?.to_owned();
            expressions.push(Expression { key, values, is_negated });
        }
        let labels = labels::read(field.get("matchLabels")?)?;
        Ok(Self { labels, expressions, place: field.place.clone() })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.labels.is_empty() && self.expressions.is_empty()
    }

    pub(super) fn asks_for_a_label(&self) -> bool {
        !self.labels.is_empty() || self.expressions.iter().any(|it| !it.is_negated)
    }

    pub(super) fn selects(&self, pods: &Pods) -> bool {
        self.labels.iter().all(|(key, value)| labels::carries(pods, key, value))
            && self.expressions.iter().all(|expression| expression.holds(pods))
    }
}

impl Expression {
    pub(super) fn holds(&self, pods: &Pods) -> bool {
        match (&self.values, self.is_negated) {
            (Some(values), false) => values.iter().any(|it| labels::carries(pods, &self.key, it)),
            // A label that the cluster adds may well have another value.
            (Some(values), true) => {
                pods.labels.get(&self.key).is_none_or(|it| !values.contains(it))
            }
            (None, is_negated) => labels::has_key(pods, &self.key) != is_negated,
        }
    }
}

impl fmt::Display for Expression {
    /// As `kubectl --selector` takes it.
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.values, self.is_negated) {
            (Some(values), false) => write!(f, "{} in ({})", self.key, values.join(", ")),
            (Some(values), true) => write!(f, "{} notin ({})", self.key, values.join(", ")),
            (None, false) => f.write_str(&self.key),
            (None, true) => write!(f, "!{}", self.key),
        }
    }
}
