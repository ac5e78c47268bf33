//! The search for a cheap join order. It sees only numbers: variables, items and probes are indexes.

use super::estimate::FILTER_SELECTIVITY;

/// How many first items are tried, each followed by the greediest rest.
const MOST_STARTS: usize = 12;
/// Above this many items only one start is tried.
const MOST_ITEMS_SEARCHED: usize = 100;
/// In index look-ups.
const PAIR_TEST_COST: f64 = 50.0;
const HASH_COST: f64 = 2.0;
/// The share of rows that are taken to lack a variable that is not certain.
const UNBOUND_SHARE: f64 = 0.01;
/// Puts an item off for as long as there is any other.
const TOO_EARLY: f64 = 1e12;

pub(super) struct Item {
    pub(super) rows: f64,
    /// How many rows it makes for each that it gives.
    pub(super) waste: f64,
    /// How many times more its look-ups may cost than the average says.
    pub(super) skew: f64,
    pub(super) may_be_hashed: bool,
    pub(super) binds: Vec<Binding>,
    pub(super) self_join: Option<SelfJoin>,
    /// `None` if it cannot be looked up for each row, whatever is bound.
    pub(super) forbidden: Option<Vec<usize>>,
    /// Should be bound before it.
    pub(super) awaits: Option<usize>,
    /// The work of one look-up, and of each row that it gives.
    pub(super) weight: f64,
}

/// A variable that an item may bind.
#[derive(Clone, Copy)]
pub(super) struct Binding {
    pub(super) variable: usize,
    /// How many different values it gets.
    pub(super) values: f64,
    /// Every row binds it.
    pub(super) is_certain: bool,
}

/// How an item joins a pattern like itself, as `?a a ?class` joins `?b a ?class`.
#[derive(Clone, Copy)]
pub(super) struct SelfJoin {
    pub(super) variable: usize,
    /// The rows that it gives for each of the other's.
    pub(super) fan_out: f64,
}

/// Whether a variable is bound before the group.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum BoundBefore {
    Never,
    Maybe,
    Always,
}

struct Outcome {
    rows: f64,
    cost: f64,
}

pub(super) struct Probe {
    pub(super) reads: Vec<usize>,
    pub(super) target: usize,
    pub(super) partners: f64,
    pub(super) targets: f64,
    pub(super) is_spatial: bool,
}

pub(super) struct Filter {
    pub(super) reads: Vec<usize>,
    /// It calls a function on shapes.
    pub(super) is_spatial: bool,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Move {
    LookUp(usize),
    HashJoin(usize),
    Probe(usize),
    Filter(usize),
}

pub(super) struct Problem {
    pub(super) items: Vec<Item>,
    pub(super) probes: Vec<Probe>,
    pub(super) filters: Vec<Filter>,
    /// By variable.
    pub(super) before: Vec<BoundBefore>,
}

#[derive(Clone)]
pub(super) struct Order {
    pub(super) moves: Vec<Move>,
    pub(super) rows: f64,
    pub(super) cost: f64,
    /// For each bound variable, its number of values.
    distinct: Vec<Option<f64>>,
    is_certain: Vec<bool>,
    /// Whether a pattern that is joined with one like itself has bound the variable, and so repeats its values.
    is_self_joined: Vec<bool>,
    /// How many items that are yet to come may bind each variable.
    binders: Vec<usize>,
    is_filtered: Vec<bool>,
}

impl Order {
    pub(super) fn items(&self) -> impl Iterator<Item = usize> {
        self.moves.iter().filter_map(|next| match next {
            Move::LookUp(item) | Move::HashJoin(item) => Some(*item),
            _ => None,
        })
    }

    /// Nothing that is yet to come can change the variable.
    fn is_settled(&self, variable: usize) -> bool {
        self.is_certain[variable] || self.binders[variable] == 0
    }
}

impl Problem {
    /// The sets of items that variables or probes connect. Each is best solved by itself.
    pub(super) fn components(&self) -> Vec<Vec<usize>> {
        let mut leaders: Vec<usize> = (0..self.before.len() + self.items.len()).collect();
        let leader = |leaders: &[usize], mut node: usize| {
            while leaders[node] != node {
                node = leaders[node];
            }
            node
        };
        let by_item = self.items.iter().enumerate().flat_map(|(item, Item { binds, awaits, .. })| {
            binds
                .iter()
                .map(|binding| binding.variable)
                .chain(*awaits)
                .map(move |variable| (self.before.len() + item, variable))
        });
        let by_probe =
            self.probes.iter().flat_map(|probe| probe.reads.iter().map(|&variable| (probe.target, variable)));
        for (a, b) in by_item.chain(by_probe).filter(|&(_, variable)| self.before[variable] != BoundBefore::Always) {
            let (a, b) = (leader(&leaders, a), leader(&leaders, b));
            leaders[a] = b;
        }
        let mut items: Vec<_> =
            (0..self.items.len()).map(|item| (leader(&leaders, self.before.len() + item), item)).collect();
        items.sort_unstable();
        items.chunk_by(|a, b| a.0 == b.0).map(|component| component.iter().map(|member| member.1).collect()).collect()
    }

    pub(super) fn solve(&self, component: &[usize]) -> Order {
        let mut binders = vec![0; self.before.len()];
        self.items.iter().flat_map(|item| &item.binds).for_each(|binding| binders[binding.variable] += 1);
        let empty = Order {
            moves: Vec::new(),
            rows: 1.0,
            cost: 0.0,
            distinct: self.before.iter().map(|&before| (before != BoundBefore::Never).then_some(1.0)).collect(),
            is_certain: self.before.iter().map(|&before| before == BoundBefore::Always).collect(),
            is_self_joined: vec![false; self.before.len()],
            binders,
            is_filtered: vec![false; self.filters.len()],
        };
        let mut starts = self.choices(&empty, component, true);
        if !starts.iter().any(|start| matches!(start, Move::Probe(probe) if self.probes[*probe].is_spatial)) {
            starts = self.choices(&empty, component, false);
        }
        starts.truncate(if component.len() > MOST_ITEMS_SEARCHED { 1 } else { MOST_STARTS });
        let orders = starts.into_iter().map(|start| self.complete(empty.clone(), start, component.to_vec()));
        orders.min_by(|a, b| a.cost.total_cmp(&b.cost)).unwrap_or_else(|| empty.clone())
    }

    fn complete(&self, mut order: Order, start: Move, mut left: Vec<usize>) -> Order {
        let mut next = Some(start);
        while let Some(chosen) = next {
            self.apply(&mut order, chosen);
            left.retain(|&item| chosen != Move::LookUp(item) && chosen != Move::HashJoin(item));
            next = self.choices(&order, &left, true).first().copied().or_else(|| {
                // The rest could only be reached by a probe from its side. Any order that uses the index is safer.
                order.cost += if left.is_empty() { 0.0 } else { TOO_EARLY };
                self.choices(&order, &left, false).first().copied()
            });
        }
        order
    }

    /// The possible next moves, those that leave the fewest rows for the least work first.
    fn choices(&self, order: &Order, left: &[usize], only_connected: bool) -> Vec<Move> {
        let is_connected = |item: &Item| {
            item.binds
                .iter()
                .map(|binding| binding.variable)
                .chain(item.awaits)
                .any(|variable| order.distinct[variable].is_some())
        };
        let joins = left.iter().filter(|&&item| !only_connected || is_connected(&self.items[item])).map(|&item| {
            let is_bound =
                |&variable: &usize| order.distinct[variable].is_some() && self.before[variable] != BoundBefore::Always;
            let is_safe = self.items[item].forbidden.as_ref().is_some_and(|forbidden| !forbidden.iter().any(is_bound));
            let look_up = Move::LookUp(item);
            let hash = Move::HashJoin(item);
            let is_hash_cheaper =
                || self.items[item].may_be_hashed && self.outcome(order, hash).cost < self.outcome(order, look_up).cost;
            if order.moves.is_empty() || is_safe && !is_hash_cheaper() { look_up } else { hash }
        });
        let probes = self.probes.iter().enumerate().filter(|(_, probe)| {
            let is_wanted =
                left.iter().any(|&item| self.items[item].binds.iter().any(|binding| binding.variable == probe.target));
            is_wanted
                && order.distinct[probe.target].is_none()
                && probe.reads.iter().all(|&variable| order.is_settled(variable))
        });
        let scored = joins.chain(probes.map(|(probe, _)| Move::Probe(probe))).map(|choice| {
            let Outcome { rows, cost } = self.outcome(order, choice);
            (rows + cost / PAIR_TEST_COST, choice)
        });
        let mut scored: Vec<_> = scored.collect();
        scored.sort_by(|a, b| a.0.total_cmp(&b.0));
        scored.into_iter().map(|(_, choice)| choice).collect()
    }

    /// The rows after the move, and its cost.
    fn outcome(&self, order: &Order, choice: Move) -> Outcome {
        let item = match choice {
            Move::LookUp(item) | Move::HashJoin(item) => &self.items[item],
            Move::Probe(probe) => {
                let rows = order.rows * self.probes[probe].partners;
                let cost_per_row = if self.probes[probe].is_spatial { PAIR_TEST_COST } else { HASH_COST };
                return Outcome { rows, cost: (order.rows + rows) * cost_per_row };
            }
            Move::Filter(filter) => {
                let tests_pairs = self
                    .probes
                    .iter()
                    .any(|probe| probe.is_spatial && self.filters[filter].reads.contains(&probe.target));
                let cost_per_row = if tests_pairs { PAIR_TEST_COST } else { 1.0 };
                return Outcome { rows: order.rows * FILTER_SELECTIVITY, cost: order.rows * cost_per_row };
            }
        };
        let values_if_shared = |binding: &Binding| Some(order.distinct[binding.variable]?.max(binding.values));
        let shared = item.binds.iter().filter_map(values_if_shared);
        let mut fan_out = shared.clone().fold(item.rows, |rows, count| rows / count);
        // Where an OPTIONAL has left its variable unbound, the item is not narrowed by it.
        let is_firm = |variable: usize| order.is_certain[variable] || self.before[variable] != BoundBefore::Never;
        let firm = item.binds.iter().filter(|binding| is_firm(binding.variable));
        let firm = firm.filter_map(values_if_shared);
        fan_out = fan_out.max(UNBOUND_SHARE * firm.fold(item.rows, |rows, count| rows / count));
        if let Some(self_join) = item.self_join
            && order.is_self_joined[self_join.variable]
            && shared.clone().count() == 1
        {
            fan_out = fan_out.max(self_join.fan_out);
        }
        // A pattern that only tests what is bound is there to discard something.
        if shared.count() == item.binds.len() {
            fan_out = fan_out.min(0.5);
        }
        let rows = (order.rows * fan_out).min(1e30);
        let has_key = item.binds.iter().any(|binding| binding.is_certain && order.is_certain[binding.variable]);
        // The first item runs once, whatever its keys.
        let skew = if order.moves.is_empty() { 1.0 } else { item.skew };
        let cost = match choice {
            Move::LookUp(_) => (order.rows + rows * item.waste * skew) * item.weight,
            _ if has_key => item.rows * item.waste * item.weight + (order.rows + item.rows + rows) * HASH_COST,
            _ => item.rows * (item.waste * item.weight + order.rows),
        };
        let is_early = item.awaits.is_some_and(|variable| order.distinct[variable].is_none());
        Outcome { rows, cost: if is_early { cost + TOO_EARLY } else { cost } }
    }

    fn apply(&self, order: &mut Order, choice: Move) {
        let Outcome { rows, cost } = self.outcome(order, choice);
        // One row is the least that is worth planning for: below that, mistakes would seem free.
        order.rows = if rows > 0.0 { rows.max(1.0) } else { 0.0 };
        order.cost += cost;
        order.moves.push(choice);
        let mut bind = |variable: usize, count: f64, certain: bool| {
            order.distinct[variable] = Some(order.distinct[variable].map_or(count, |known| known.min(count)));
            order.is_certain[variable] |= certain;
        };
        match choice {
            Move::LookUp(item) | Move::HashJoin(item) => {
                for &Binding { variable, values, is_certain } in &self.items[item].binds {
                    bind(variable, values, is_certain);
                    order.binders[variable] -= 1;
                }
                if let Some(SelfJoin { variable, .. }) = self.items[item].self_join {
                    order.is_self_joined[variable] = true;
                }
            }
            Move::Probe(probe) => bind(self.probes[probe].target, self.probes[probe].targets, true),
            Move::Filter(filter) => return order.is_filtered[filter] = true,
        }
        order.distinct.iter_mut().flatten().for_each(|count| *count = count.min(order.rows).max(1.0));
        for (filter, Filter { reads, is_spatial }) in self.filters.iter().enumerate() {
            let is_due = !order.is_filtered[filter] && reads.iter().all(|&variable| order.is_settled(variable));
            if is_due && !(*is_spatial && self.has_cheaper_test(order)) {
                self.apply(order, Move::Filter(filter));
            }
        }
    }

    /// Whether a plain pattern is left that only tests what is bound. After a probe there is no need of it, since the
    /// probe's guard has done the same.
    fn has_cheaper_test(&self, order: &Order) -> bool {
        let is_test = |item: &Item| {
            item.weight <= 1.0
                && item.binds.iter().all(|binding| order.is_certain[binding.variable])
                && item.binds.iter().any(|binding| self.before[binding.variable] == BoundBefore::Never)
        };
        let is_left = |index: usize| order.items().all(|joined| joined != index);
        !order.moves.iter().any(|made| matches!(made, Move::Probe(_)))
            && self.items.iter().enumerate().any(|(index, item)| is_test(item) && is_left(index))
    }
}
