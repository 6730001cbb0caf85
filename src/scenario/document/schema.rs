//! The parts of a scenario's JSON Schema that cannot be derived from its types.

use std::borrow::Cow;
use std::marker::PhantomData;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::{Map, Value, json};

use crate::algorithm::{Kind, Method, Rows, methods};
use crate::problem::Scope;

/// A name, which YAML may read as a number.
pub(crate) struct Name;

impl JsonSchema for Name {
    fn schema_name() -> Cow<'static, str> {
        "Name".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": ["string", "number", "boolean"]})
    }
}

/// A `T`, or the text that the reader expands to one: a shorthand or the name of a CSV file.
pub(crate) struct OrText<T>(PhantomData<T>);

impl<T: JsonSchema> JsonSchema for OrText<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("{}OrText", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({"anyOf": [generator.subschema_for::<T>(), {"type": "string"}]})
    }
}

pub(crate) struct AlgorithmSchema;

impl JsonSchema for AlgorithmSchema {
    fn schema_name() -> Cow<'static, str> {
        "Algorithm".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let scope = generator.subschema_for::<Scope>();
        let rows = generator.subschema_for::<Rows>();
        let names: Vec<&str> = methods().iter().map(|method| method.name).collect();
        let written = [
            json!({"type": "string", "description": "A method's file, or a bundled method's name"}),
            json!({"type": "object", "anyOf": [{"required": ["file"]}, {"required": ["equations"]}]}),
            json!({"type": "object", "required": ["name"], "properties": {"name": {"not": {"enum": names}}}}),
        ];
        let forms: Vec<Value> = methods()
            .into_iter()
            .map(|method| with_parameters(method, &scope, &rows))
            .chain([json!({"enum": names})])
            .chain(written)
            .collect();
        json_schema!({"anyOf": forms})
    }
}

/// The keys that `algorithm` may have for one method.
fn with_parameters(method: &Method, scope: &Schema, rows: &Schema) -> Value {
    let mut keys = Map::from_iter([
        (
            "name".into(),
            json!({"const": method.name, "description": method.summary}),
        ),
        ("scope".into(), json!(scope)),
        ("rows".into(), json!(rows)),
    ]);
    for parameter in method.parameters {
        let values = match parameter.kind {
            Kind::Positive => json!({"type": "number", "exclusiveMinimum": 0}),
            Kind::Between(low, high) => {
                json!({"type": "number", "exclusiveMinimum": low, "maximum": high})
            }
            Kind::Within(min, max) => {
                json!({"type": "number", "minimum": min.max(f64::MIN), "maximum": max.min(f64::MAX)})
            }
            Kind::Choice(choices) => json!({"enum": choices}),
        };
        keys.insert(
            parameter.name.into(),
            json!({"description": parameter.about, "anyOf": [values, {"const": "auto"}]}),
        );
    }
    json!({"type": "object", "properties": keys, "additionalProperties": false})
}
