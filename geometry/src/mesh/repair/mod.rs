//! From loose triangles to welded, outward parts.

mod chords;
mod edges;
mod junctions;
mod lids;
mod weld;

use std::f64::consts::PI;

use self::edges::{Edges, Sets};
use super::{Kind, Mesh, Part};
use crate::math::{Bounds, Budget, Facet, NOISE, Vector};

/// The widest crack that is closed by welding or ignored.
const CRACK: f64 = 1e-4;

/// Holes up to this share of a shell's area are covered; a shell with more is a true surface.
const LARGEST_LID_SHARE: f64 = 0.34;

/// Triangles as a mesher or a literal gives them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Soup {
    pub(crate) vertices: Vec<Vector>,
    pub(crate) triangles: Vec<[u32; 3]>,
    /// They stand for curved faces, so they get a chord allowance.
    pub(crate) curved: bool,
}

impl Soup {
    pub(crate) fn of(mesh: &Mesh) -> Self {
        let vertices = mesh.vertices.iter().map(|&vertex| vertex.into()).collect();

        Self { vertices, triangles: mesh.facets.clone(), curved: mesh.is_curved() }
    }

    pub(crate) fn facets(&self) -> impl Iterator<Item = Facet> {
        self.triangles.iter().map(|&corners| self.facet(corners))
    }

    pub(crate) fn extend(&mut self, other: Self) {
        let first = self.vertices.len() as u32;
        self.vertices.extend(other.vertices);
        self.triangles.extend(other.triangles.into_iter().map(|corners| corners.map(|corner| corner + first)));
        self.curved |= other.curved;
    }

    /// The same triangles, welded and facing outward. Holes stay open.
    pub(crate) fn outward(&self) -> Self {
        let mesh = self.repair();
        let triangles =
            mesh.authored().flat_map(|(_, facets)| facets).map(|facet| mesh.facets[facet as usize]).collect();
        Self { triangles, curved: self.curved, ..Self::of(&mesh) }
    }

    /// The triangles as one surface, even if they enclose a space.
    pub(crate) fn into_surface(self) -> Mesh {
        let soup = weld::weld(&self, NOISE);
        Mesh::of_one_part(Kind::Surface, soup.vertices.into_iter().map(Into::into).collect(), soup.triangles)
    }

    /// Solids where the triangles enclose a space, or nearly, and surfaces elsewhere.
    pub(crate) fn repair(&self) -> Mesh {
        let budget = Budget::for_facets(self.triangles.len());
        let gentle = assemble(weld::weld(self, NOISE), &budget);
        // A surface is worse than a solid with a lid.
        let flaw = |part: &Part| if part.kind == Kind::Solid { usize::from(part.lids > 0) } else { 2 };
        let flaws = |mesh: &Mesh| mesh.parts.iter().map(flaw).sum::<usize>();
        if flaws(&gentle) == 0 {
            return gentle;
        }
        let mut firm = weld::weld(self, CRACK);
        weld::drop_repeats(&mut firm.triangles);
        let mut best = gentle;
        for soup in [firm.clone()].into_iter().chain(junctions::split(&firm, &budget)) {
            let mesh = assemble(soup, &budget);
            if !mesh.is_empty() && flaws(&mesh) < flaws(&best) {
                best = mesh;
            }
        }
        best
    }

    fn facet(&self, [a, b, c]: [u32; 3]) -> Facet {
        Facet([self.vertices[a as usize], self.vertices[b as usize], self.vertices[c as usize]])
    }
}

/// Triangles that hang together.
#[derive(Default)]
struct Shell {
    triangles: Vec<[u32; 3]>,
    lids: Vec<[u32; 3]>,
    rim: Vec<[u32; 2]>,
    tangled: bool,
    /// Negative if the shell faces inward, and 0 if it is a surface.
    volume: f64,
}

impl Shell {
    fn facets<'a>(&'a self, soup: &'a Soup) -> impl Iterator<Item = Facet> + 'a {
        self.triangles.iter().chain(&self.lids).map(|&corners| soup.facet(corners))
    }

    fn close(&mut self, soup: &mut Soup, budget: &Budget) {
        let vertex_count = soup.vertices.len();
        let area: f64 = self.facets(soup).map(|facet| facet.area()).sum();
        self.lids = lids::cover(&self.rim, &mut soup.vertices, budget);
        let lid_area: f64 = self.lids.iter().map(|&corners| soup.facet(corners).area()).sum();
        let apex = soup.facet(self.triangles[0]).0[0];
        self.volume = self.facets(soup).map(|facet| facet.volume_from(apex)).sum();
        if lid_area > LARGEST_LID_SHARE * area || self.volume.abs() <= NOISE * area {
            self.volume = 0.0;
            self.lids.clear();
            soup.vertices.truncate(vertex_count);
        }
    }

    fn turn(&mut self) {
        self.triangles.iter_mut().chain(&mut self.lids).for_each(|corners| corners.swap(1, 2));
        self.volume = -self.volume;
    }

    /// By the solid angle that the shell fills, seen from the point.
    fn surrounds(&self, soup: &Soup, point: Vector) -> bool {
        let half_angles = self.facets(soup).map(|facet| {
            let [a, b, c] = facet.0.map(|corner| (corner - point).normalize_or_zero());
            a.dot(b.cross(c)).atan2(1.0 + a.dot(b) + b.dot(c) + c.dot(a))
        });
        half_angles.sum::<f64>() > 1.5 * PI
    }
}

fn assemble(mut soup: Soup, budget: &Budget) -> Mesh {
    let mut shells = shells(&mut soup);
    shells.iter_mut().for_each(|shell| shell.close(&mut soup, budget));
    let cavities = find_cavities(&mut shells, &soup, budget);
    let mut mesh = Mesh::default();
    for (shell, cavities) in shells.iter().zip(&cavities).filter(|(shell, _)| shell.volume >= 0.0) {
        let members = || std::iter::once(shell).chain(cavities.iter().map(|&cavity| &shells[cavity]));
        mesh.facets.extend(members().flat_map(|shell| &shell.triangles));
        mesh.facets.extend(members().flat_map(|shell| &shell.lids));
        mesh.parts.push(Part {
            kind: if shell.volume > 0.0 { Kind::Solid } else { Kind::Surface },
            end: mesh.facets.len() as u32,
            lids: members().map(|shell| shell.lids.len() as u32).sum(),
            tangled: members().any(|shell| shell.tangled),
            colour: None,
        });
    }
    mesh.vertices = soup.vertices.into_iter().map(Into::into).collect();
    if soup.curved {
        mesh.chords = chords::estimate(&mesh);
    }
    mesh
}

fn shells(soup: &mut Soup) -> Vec<Shell> {
    let edges = Edges::after_aligning(soup);
    let mut sets = Sets::new(soup.vertices.len());
    for &[a, b, c] in &soup.triangles {
        sets.join(a, b);
        sets.join(a, c);
    }
    let mut shells = Vec::<Shell>::new();
    let mut indexes = vec![usize::MAX; soup.vertices.len()];
    for &corners in &soup.triangles {
        let index = &mut indexes[sets.root(corners[0]) as usize];
        if *index == usize::MAX {
            *index = shells.len();
            shells.push(Shell::default());
        }
        shells[*index].triangles.push(corners);
    }
    for uses in edges.groups() {
        let [low, high] = uses[0].ends();
        let shell = &mut shells[indexes[sets.root(low) as usize]];
        let surplus: isize = uses.iter().map(|edge| if edge.rising { 1 } else { -1 }).sum();
        shell
            .rim
            .extend(std::iter::repeat_n(if surplus > 0 { [low, high] } else { [high, low] }, surplus.unsigned_abs()));
        shell.tangled |= uses.len() > 2;
    }
    shells
}

/// The inward shells inside each shell. An inward shell inside none is a mistake, and is turned.
fn find_cavities(shells: &mut [Shell], soup: &Soup, budget: &Budget) -> Vec<Vec<usize>> {
    let largest = shells.iter().map(|shell| shell.volume).max_by(|a, b| a.abs().total_cmp(&b.abs()));
    if largest.is_some_and(|volume| volume < 0.0) {
        shells.iter_mut().filter(|shell| shell.volume != 0.0).for_each(Shell::turn);
    }
    let bounds: Vec<_> = shells.iter().map(|shell| Bounds::around(shell.facets(soup).flat_map(|f| f.0))).collect();
    let mut cavities = vec![Vec::new(); shells.len()];
    for inner in 0..shells.len() {
        if shells[inner].volume >= 0.0 {
            continue;
        }
        let point = soup.facet(shells[inner].triangles[0]).centre();
        let hosts = (0..shells.len()).take_while(|_| budget.spend(1)).filter(|&outer| {
            shells[outer].volume > -shells[inner].volume
                && bounds[outer].contains(&bounds[inner])
                && budget.spend(5 * shells[outer].triangles.len())
                && shells[outer].surrounds(soup, point)
        });
        match hosts.min_by(|&a, &b| shells[a].volume.total_cmp(&shells[b].volume)) {
            Some(host) => cavities[host].push(inner),
            None => shells[inner].turn(),
        }
    }
    cavities
}
