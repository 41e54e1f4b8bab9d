//! Imports, from the bytes of the YAML to the findings and the plans.

mod bad_input;
mod compose;
mod compose_references;
mod kubernetes;
mod kubernetes_references;
mod repairs;
mod support;
