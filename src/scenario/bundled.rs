//! The scenarios that are compiled in, in the order in which a newcomer should meet them.

use super::Summary;

macro_rules! bundle {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../../scenarios/", $name, ".yaml")))),*] };
}

const BUNDLED: &[(&str, &str)] = bundle![
    "dense-constraints",
    "example-4-4",
    "ieee-118-dispatch",
    "congested-grid",
    "ev-charging",
    "bandwidth",
    "rough-network",
    "bottleneck",
    "step-too-large",
];

pub(crate) const STARTER: &str = include_str!("starter.yaml");

pub(crate) fn summaries() -> Vec<Summary> {
    BUNDLED.iter().filter_map(|(name, text)| Summary::of_yaml(name.into(), text)).collect()
}

pub(super) fn names() -> impl Iterator<Item = &'static str> + Clone {
    BUNDLED.iter().map(|&(name, _)| name)
}

pub(super) fn find(name: &str) -> Option<&'static str> {
    let name = name.strip_suffix(".yaml").unwrap_or(name);
    BUNDLED.iter().find(|(other, _)| crate::text::same_keyword(name, other)).map(|&(_, text)| text)
}
