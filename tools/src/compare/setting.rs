//! What a run sent and what it ran on, and how two runs differ in those.

use std::collections::BTreeMap;
use std::fmt::Display;

use serde::Deserialize;
use serde_json::{Value, json};

/// Values by their dotted keys. A null is left out.
type Keys = BTreeMap<String, Value>;

/// What a run says beside its figures.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Header {
    workload: Value,
    stream_version: Value,
    classes: Value,
    series: Value,
    settings: Value,
    build: Value,
    machine: Value,
    placement: Value,
}

/// What was sent, and what it was sent to.
pub(super) struct Setting {
    /// A run from before that key has none.
    workload: Option<Keys>,
    /// As much of the workload as every run states.
    outline: Keys,
    /// What may differ between two runs that are compared, under a name for each group.
    context: [(&'static str, Keys); 3],
}

impl Setting {
    pub(super) fn new(header: &Header) -> Self {
        let Header { workload, stream_version, classes, series, settings, .. } = header;
        let pick = |keys: &[&str]| -> Value {
            keys.iter().map(|&key| (key, settings[key].clone())).collect()
        };
        let mut outline = pick(&[
            "rate",
            "duration_ns",
            "warmup_ns",
            "mix",
            "seed",
            "makers",
            "quotes_per_message",
            "floor",
            "burst",
            "profile",
        ]);
        outline["stream_version"] = stream_version.clone();
        outline["classes"] = classes.clone();
        outline["series"] = series.clone();
        outline["chain"] =
            json!(settings["chain"].as_str().and_then(|path| path.rsplit('/').next()));
        outline["embedded"] = json!(settings["embedded"] == true);
        outline["arrival"] = json!(settings["arrival"].as_str().unwrap_or("even"));
        let mut threads = pick(&["driver_threads", "net_threads", "shards", "connect"]);
        threads["durability"] = json!(settings["durability"].as_str().unwrap_or("none"));
        threads["stamps"] = json!(settings["stamps"] == true);
        threads["placement"] = header.placement.clone();
        Self {
            workload: workload.is_object().then(|| flatten(workload)),
            outline: flatten(&outline),
            context: [
                ("builds", &header.build),
                ("machines", &header.machine),
                ("settings", &threads),
            ]
            .map(|(name, value)| (name, flatten(value))),
        }
    }

    /// The keys of the workload that differ, with both values.
    pub(super) fn other_workload(&self, other: &Self) -> Option<String> {
        let (Some(ours), Some(theirs)) = (&self.workload, &other.workload) else {
            return differences(&self.outline, &other.outline);
        };
        // A workload knows a file by its contents, under any name.
        let unnamed = |setting: &Self| {
            let mut keys = setting.outline.clone();
            keys.retain(|key, _| !key.starts_with("chain") && !key.starts_with("profile"));
            keys
        };
        differences(ours, theirs).or_else(|| differences(&unnamed(self), &unnamed(other)))
    }

    /// A sentence for each of the build, the machine and the settings that differs.
    pub(super) fn other_context(&self, other: &Self) -> impl Iterator<Item = String> {
        self.context.iter().zip(&other.context).filter_map(|((name, ours), (_, theirs))| {
            Some(format!("the {name} differ: {}", differences(ours, theirs)?))
        })
    }
}

fn flatten(value: &Value) -> Keys {
    let mut keys = Keys::new();
    for (key, value) in value.as_object().into_iter().flatten() {
        if value.is_object() {
            keys.extend(
                flatten(value)
                    .into_iter()
                    .map(|(inner, it)| (format!("{}.{inner}", brief(key)), it)),
            );
        } else if !value.is_null() {
            keys.insert(key.clone(), value.clone());
        }
    }
    keys
}

fn differences(ours: &Keys, theirs: &Keys) -> Option<String> {
    let keys = ours.keys().chain(theirs.keys().filter(|key| !ours.contains_key(*key)));
    let show = |keys: &Keys, key| keys.get(key).map_or("none".into(), brief);
    let found: Vec<_> = keys
        .filter(|key| ours.get(*key) != theirs.get(*key))
        .map(|key| format!("{} ({} and {})", brief(key), show(ours, key), show(theirs, key)))
        .take(30)
        .collect();
    (!found.is_empty()).then(|| found.join(", "))
}

/// A file's own text, cut to fit a message.
pub(super) fn brief(text: impl Display) -> String {
    let text = text.to_string();
    match text.char_indices().nth(200) {
        Some((at, _)) => format!("{}...", &text[..at]),
        None => text,
    }
}
