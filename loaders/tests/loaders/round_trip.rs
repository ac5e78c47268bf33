//! Random models of every schema, from fixed seeds.

use purlin_loaders::{LoadOptions, Model, Naming, load};
use purlin_ontology::{Definition, Entity, Schema, Simple, Type};
use rand::rngs::StdRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{Rng, SeedableRng};

use crate::graph::Graph;
use crate::support::{model, step_in, strict, written};

/// A value as a file spells it, and as `Value` should print it once read.
struct Sample {
    step: String,
    debug: String,
}

impl Sample {
    fn new(step: impl Into<String>, debug: impl Into<String>) -> Self {
        Self { step: step.into(), debug: debug.into() }
    }

    fn list(items: Vec<Self>) -> Self {
        let (steps, debugs): (Vec<_>, Vec<_>) = items.into_iter().map(|item| (item.step, item.debug)).unzip();
        Self::new(format!("({})", steps.join(",")), format!("[{}]", debugs.join(", ")))
    }
}

struct Generator {
    rng: StdRng,
    schema: &'static Schema,
    instances: Vec<(u64, &'static Entity)>,
}

impl Generator {
    /// A file in random order, and what it holds in the order of the ids.
    fn file(seed: u64) -> (String, Vec<String>) {
        let mut rng = StdRng::seed_from_u64(seed);
        let schema = &Schema::all()[seed as usize % Schema::all().len()];
        let mut id = 0;
        let mut next = |_| {
            id += rng.random_range(1..2 + seed % 30);
            (id, schema.entities().choose(&mut rng).unwrap())
        };
        let mut generator = Self { instances: (0..150).map(&mut next).collect(), rng, schema };
        let records = generator.instances.clone().into_iter().map(|(id, entity)| {
            let values = entity.attributes().iter().map(|attribute| {
                // Random parents would make cycles, which are broken on purpose.
                let is_set = attribute.name != "PlacementRelTo" && generator.rng.random_ratio(4, 5);
                let value = is_set.then(|| generator.value(&attribute.declared)).flatten();
                value.unwrap_or_else(|| Sample::new("$", "Null"))
            });
            let Sample { step, debug } = Sample::list(values.collect());
            (format!("#{id}={}{step};\n", entity.name()), format!("{id} {} {debug}", entity.name()))
        });
        let (mut lines, contents): (Vec<_>, Vec<_>) = records.unzip();
        lines.shuffle(&mut generator.rng);
        // The first edition's own name leaves the edition open.
        let name = if schema.name() == "IFC4X3_FIRST" { schema.name() } else { schema.identifier() };
        (step_in(name, &lines.concat()), contents)
    }

    /// `None` if the model has no instance that fits.
    fn value(&mut self, declared: &Type) -> Option<Sample> {
        let schema = self.schema;
        match declared {
            Type::Simple(simple) => Some(self.simple(*simple)),
            Type::Entity(wanted) => {
                let fitting: Vec<_> = self.instances.iter().filter(|(_, entity)| entity.is_a(*wanted)).collect();
                fitting.choose(&mut self.rng).map(|(id, _)| Sample::new(format!("#{id}"), format!("Instance(#{id})")))
            }
            Type::List(item) | Type::Set(item) => {
                let items = Sample::list((0..self.rng.random_range(0..4)).filter_map(|_| self.value(item)).collect());
                Some(Sample::new(items.step, format!("Aggregate({})", items.debug)))
            }
            Type::Named(id) => match &schema[*id].definition {
                Definition::Defined(underlying) => self.value(underlying),
                Definition::Enumeration(items) => items
                    .choose(&mut self.rng)
                    .map(|item| Sample::new(format!(".{item}."), format!("Enumeration({item:?})"))),
                Definition::Select(_) => {
                    let choice = schema.choices(*id).choose(&mut self.rng)?;
                    let value = self.value(choice)?;
                    let Type::Named(id) = choice else { return Some(value) };
                    let name = schema[*id].name;
                    Some(Sample::new(format!("{name}({})", value.step), format!("Typed({name}({}))", value.debug)))
                }
            },
        }
    }

    fn simple(&mut self, simple: Simple) -> Sample {
        let rng = &mut self.rng;
        let truths = [(".T.", Some(true)), (".F.", Some(false)), (".U.", None)];
        match simple {
            Simple::Boolean => {
                let (step, truth) = truths[rng.random_range(0..2)];
                Sample::new(step, format!("Boolean({})", truth.unwrap()))
            }
            Simple::Logical => {
                let (step, truth) = truths[rng.random_range(0..3)];
                Sample::new(step, format!("Logical({truth:?})"))
            }
            Simple::Integer => {
                let number = rng.random::<i64>() >> rng.random_range(0..64);
                Sample::new(number.to_string(), format!("Integer({number})"))
            }
            Simple::Real | Simple::Number => {
                let any = Some(f64::from_bits(rng.random())).filter(|any| any.is_finite() && rng.random());
                let number = any.unwrap_or_else(|| f64::from(rng.random_range(-9000..9000)) / 100.0);
                Sample::new(format!("{number:.17E}"), format!("Real({number:?})"))
            }
            Simple::Binary => {
                let digits = format!("0{:X}", rng.random::<u64>());
                Sample::new(format!("\"{digits}\""), format!("Binary({digits:?})"))
            }
            Simple::String => {
                let pieces = [
                    "a", " ", "'", "\\", "\\S\\", "\\X\\8", ",", ")", ";", "/*", "\n", "\0", "\u{85}", "é", "階", "🏠",
                ];
                let text: String = (0..rng.random_range(0..6)).map(|_| *pieces.choose(rng).unwrap()).collect();
                let step = text.replace('\\', r"\\").replace('\'', "''").replace('\n', r"\X\0A");
                Sample::new(format!("'{step}'"), format!("Text({text:?})"))
            }
        }
    }
}

fn contents(model: &Model) -> Vec<String> {
    model.instances().map(|it| format!("{} {} {:?}", it.id(), it.entity().name(), it.values())).collect()
}

#[test]
fn generated_models_survive_the_reader_and_the_writer() {
    for seed in 0..200 {
        let (file, expected) = Generator::file(seed);
        let first = load(file.as_bytes(), &strict()).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        assert_eq!(contents(&first), expected, "seed {seed}");
        let text = written(&first);
        assert!(text.is_ascii());
        assert_eq!(contents(&load(text.as_bytes(), &strict()).unwrap()), expected, "seed {seed}");
    }
}

#[test]
fn whatever_is_read_from_a_damaged_file_can_be_written_and_read_again() {
    let mut loaded = 0;
    for seed in 0..400 {
        let mut file = Generator::file(seed).0.into_bytes();
        let mut rng = StdRng::seed_from_u64(seed);
        for _ in 0..1 + seed % 3 {
            let index = rng.random_range(60..file.len());
            file[index] = *b"#$*,.'\\()0E-\xE9 ".choose(&mut rng).unwrap();
        }
        let Ok(first) = load(&file, &LoadOptions::default()) else { continue };
        loaded += 1;
        Graph::of(&first, Naming::GlobalId);
        let second = model(written(&first));
        if second.schema() == first.schema() {
            assert_eq!(contents(&second), contents(&first), "seed {seed}");
        }
    }
    assert!(loaded > 50, "{loaded}");
}
