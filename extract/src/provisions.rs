//! A file of provisions for voids, which lies in another model: it has that one's schema, units, map and spatial structure.

use crate::records::{AGGREGATION, CONTAINMENT, global_id, is_spatial_element, owner_history, values_of};
use purlin_loaders::{Instance, StepWriter, Written};
use purlin_semantics::attributes::{each_reference, instances_of, is_a, number, references, text};
use purlin_semantics::{Semantics, reachable};
use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

/// In metres, in the coordinates that the model's file has.
pub struct Provision {
    pub global_id: String,
    pub name: String,
    pub remark: Option<String>,
    /// The GlobalId of the storey that is to contain it.
    pub storey: Option<String>,
    pub centre: [f64; 3],
    /// The directions of its depth, and of its width.
    pub axes: [[f64; 3]; 2],
    pub width: f64,
    /// A round one has none, and its width is its diameter.
    pub height: Option<f64>,
    pub depth: f64,
}

struct File<'m, W: Write> {
    writer: StepWriter<W>,
    semantics: &'m Semantics<'m>,
    last_id: u64,
    owner_history: Written,
}

pub fn write_provisions<'m>(semantics: &'m Semantics<'m>, provisions: &[Provision], out: impl Write) -> io::Result<()> {
    let model = semantics.model();
    let lacking = |what: &str| io::Error::new(io::ErrorKind::InvalidInput, format!("the hosts' model has no {what}"));
    let project = instances_of(model, "IfcProject").next().ok_or_else(|| lacking("project"))?;
    let mut contexts = references(project, "RepresentationContexts").into_iter();
    let context = contexts
        .find(|&it| number(it, "CoordinateSpaceDimension") == Some(3.0))
        .ok_or_else(|| lacking("3D context"))?;
    let metres = semantics.scale(None).map_err(|_| lacking("sound unit of length"))?.metres;
    let last_id =
        model.instances().map(Instance::id).max().filter(|&id| id < u64::MAX / 2).ok_or_else(|| lacking("ids left"))?;
    let writer = StepWriter::of_schema(model.schema(), "Provisions for voids", out)?;
    let mut file = File { writer, semantics, last_id, owner_history: owner_history(model) };
    let places = file.copy_setting(project)?;
    let mut contents = BTreeMap::<u64, Vec<u64>>::new();
    for provision in provisions {
        let storey = places.iter().find(|&&it| text(it, "GlobalId") == provision.storey.as_deref());
        let holder = storey.or(places.iter().find(|&&it| is_a(it, "IfcBuilding"))).or(places.first());
        let id = file.add_provision(provision, context, metres)?;
        holder.into_iter().for_each(|holder| contents.entry(holder.id()).or_default().push(id));
    }
    for (holder, members) in contents {
        let values =
            [(CONTAINMENT.parent, Written::Reference(holder)), (CONTAINMENT.members, Written::references(members))];
        file.add_rooted(CONTAINMENT.class, &format!("contents {holder}"), values)?;
    }
    file.writer.finish()
}

impl<'m, W: Write> File<'m, W> {
    fn add<const N: usize>(&mut self, class: &str, values: [(&str, Written); N]) -> io::Result<Written> {
        self.write(class, &values).map(Written::Reference)
    }

    fn write(&mut self, class: &str, values: &[(&str, Written)]) -> io::Result<u64> {
        let entity = self
            .semantics
            .model()
            .schema()
            .entity(class)
            .ok_or_else(|| io::Error::other(format!("there is no {class}")))?;
        self.last_id += 1;
        self.writer.named(self.last_id, entity, values).map(|()| self.last_id)
    }

    /// Its GlobalId comes from the seed, unless the values have one.
    fn add_rooted<const N: usize>(&mut self, class: &str, seed: &str, values: [(&str, Written); N]) -> io::Result<u64> {
        let root = [("GlobalId", Written::Text(global_id(seed))), ("OwnerHistory", self.owner_history.clone())];
        self.write(class, &Vec::from_iter(values.into_iter().chain(root)))
    }

    /// The project with its map, and the spatial structure above the rooms, without shapes. Gives that structure.
    fn copy_setting(&mut self, project: Instance<'m>) -> io::Result<Vec<Instance<'m>>> {
        let (model, tree) = (self.semantics.model(), self.semantics.tree());
        let parts = |whole| tree.children(whole).filter(|&it| is_spatial_element(it) && !is_a(it, "IfcSpace"));
        let structure = reachable([project], parts);
        let history = if let Written::Reference(id) = self.owner_history { model.instance(id) } else { None };
        let roots = structure.iter().copied().chain(instances_of(model, "IfcCoordinateOperation")).chain(history);
        let is_kept = |name: &str| name != "Representation";
        let referred = |instance: Instance<'m>| {
            let mut found = Vec::new();
            let values =
                instance.entity().attributes().iter().zip(instance.values()).filter(|(it, _)| is_kept(it.name));
            values.for_each(|(_, value)| each_reference(value, &mut |target| found.push(target)));
            found
        };
        for id in BTreeSet::from_iter(reachable(roots, referred).into_iter().map(Instance::id)) {
            if let Some(instance) = model.instance(id) {
                self.writer.named(
                    id,
                    instance.entity(),
                    &Vec::from_iter(values_of(instance).filter(|(name, _)| is_kept(name))),
                )?;
            }
        }
        for &whole in structure.iter().filter(|&&whole| parts(whole).next().is_some()) {
            let members = Written::references(parts(whole).map(Instance::id));
            let values = [(AGGREGATION.parent, Written::Reference(whole.id())), (AGGREGATION.members, members)];
            self.add_rooted(
                AGGREGATION.class,
                &format!("parts {}", text(whole, "GlobalId").unwrap_or_default()),
                values,
            )?;
        }
        Ok(structure[1..].to_vec())
    }

    fn add_provision(&mut self, provision: &Provision, context: Instance<'m>, metres: f64) -> io::Result<u64> {
        let Provision { global_id, centre, axes: [through, across], width, height, depth, .. } = provision;
        let length = |it: f64| (it / metres * 1e9).round() / 1e9;
        let reals = |numbers: &[f64]| Written::List(numbers.iter().map(|&it| Written::Real(it + 0.0)).collect());
        let start = [0, 1, 2].map(|axis| length(centre[axis] - through[axis] * depth / 2.0));
        let location = self.add("IfcCartesianPoint", [("Coordinates", reals(&start))])?;
        let mut direction = |ratios: &[f64]| self.add("IfcDirection", [("DirectionRatios", reals(ratios))]);
        let (axis, reference, up) = (direction(through)?, direction(across)?, direction(&[0.0, 0.0, 1.0])?);
        let frame =
            self.add("IfcAxis2Placement3D", [("Location", location), ("Axis", axis), ("RefDirection", reference)])?;
        let placement = self.add("IfcLocalPlacement", [("RelativePlacement", frame)])?;
        let mut origin = |class, zeros: &[f64]| {
            let location = self.add("IfcCartesianPoint", [("Coordinates", reals(zeros))])?;
            self.add(class, [("Location", location)])
        };
        let (in_plane, in_space) =
            (origin("IfcAxis2Placement2D", &[0.0; 2])?, origin("IfcAxis2Placement3D", &[0.0; 3])?);
        let (area, position, real) =
            (("ProfileType", Written::Item("AREA")), ("Position", in_plane), |it| Written::Real(length(it)));
        let profile = match height {
            Some(height) => {
                self.add("IfcRectangleProfileDef", [area, position, ("XDim", real(*width)), ("YDim", real(*height))])
            }
            None => self.add("IfcCircleProfileDef", [area, position, ("Radius", real(width / 2.0))]),
        }?;
        let solid = self.add(
            "IfcExtrudedAreaSolid",
            [("SweptArea", profile), ("Position", in_space), ("ExtrudedDirection", up), ("Depth", real(*depth))],
        )?;
        let body = self.add(
            "IfcShapeRepresentation",
            [
                ("ContextOfItems", Written::Reference(context.id())),
                ("RepresentationIdentifier", "Body".into()),
                ("RepresentationType", "SweptSolid".into()),
                ("Items", Written::List(vec![solid])),
            ],
        )?;
        let shape = self.add("IfcProductDefinitionShape", [("Representations", Written::List(vec![body]))])?;
        let proxy = self.add_rooted(
            "IfcBuildingElementProxy",
            global_id,
            [
                ("GlobalId", global_id.as_str().into()),
                ("Name", provision.name.as_str().into()),
                ("Description", provision.remark.as_deref().map_or(Written::Unset, Written::from)),
                ("ObjectType", "ProvisionForVoid".into()),
                ("ObjectPlacement", placement),
                ("Representation", shape),
                ("PredefinedType", Written::Item("PROVISIONFORVOID")),
            ],
        )?;
        self.add_properties(provision, proxy, real).map(|()| proxy)
    }

    fn add_properties(&mut self, provision: &Provision, proxy: u64, length: impl Fn(f64) -> Written) -> io::Result<()> {
        let Provision { global_id, width, height, depth, .. } = provision;
        let shape_name =
            if self.semantics.model().schema().name().starts_with("IFC4X3") { "VoidShape" } else { "Shape" };
        let (shape, sizes) = match *height {
            Some(height) => ("Rectangle", vec![("Width", *width), ("Height", height), ("Depth", *depth)]),
            None => ("Round", vec![("Diameter", *width), ("Depth", *depth)]),
        };
        let sizes = sizes
            .into_iter()
            .map(|(name, size)| (name, Written::Typed("IfcPositiveLengthMeasure", Box::new(length(size)))));
        let mut members = Vec::new();
        for (name, value) in [(shape_name, Written::Typed("IfcLabel", Box::new(shape.into())))].into_iter().chain(sizes)
        {
            members.push(self.add("IfcPropertySingleValue", [("Name", name.into()), ("NominalValue", value)])?);
        }
        let values = [("Name", "Pset_ProvisionForVoid".into()), ("HasProperties", Written::List(members))];
        let set = self.add_rooted("IfcPropertySet", &format!("set {global_id}"), values)?;
        let values =
            [("RelatedObjects", Written::references([proxy])), ("RelatingPropertyDefinition", Written::Reference(set))];
        self.add_rooted("IfcRelDefinesByProperties", &format!("definition {global_id}"), values).map(drop)
    }
}
