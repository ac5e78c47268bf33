use crate::*;
use oxrdf::vocab::xsd;
use oxrdf::{BlankNode, Literal, NamedNode, Term};
use rand::prelude::*;
use std::collections::HashSet;
use std::fs;
use std::io::Write;

const HOME: &str = "http://x.example/models/m";

fn iri(text: &str) -> Term {
    NamedNode::new_unchecked(text).into()
}

fn awkward_terms() -> Vec<Term> {
    let mut terms = ["a_0", "a_1", "a_01", "a_", "a1", "a_1_2", "a_18446744073709551615", "a_18446744073709551616"]
        .map(|local| iri(&format!("{HOME}/{local}")))
        .to_vec();
    terms.extend((1..5).map(|n| iri(&format!("{HOME}/Counted_{n}"))));
    terms.extend([iri("urn:other_7"), BlankNode::new_unchecked("a_1").into()]);
    let literals =
        [Literal::from(""), Literal::from("nul\0inside"), Literal::new_language_tagged_literal_unchecked("a\0b", "en")];
    terms.extend(literals.map(Term::from));
    for datatype in [xsd::DOUBLE, xsd::INTEGER, xsd::BOOLEAN, xsd::DECIMAL] {
        let texts = ["1", "01", "1.0", "-0", "0", "true", "NaN", "INF", "inf"];
        terms.extend(texts.map(|text| Literal::new_typed_literal(text, datatype).into()));
    }
    terms
}

fn build(triples: &[[Term; 3]]) -> Segment {
    let mut builder = SegmentBuilder::default();
    for triple in triples {
        let handles = triple.each_ref().map(|term| builder.value(term.as_ref().into()));
        builder.triple(handles);
    }
    builder.finish(Some(HOME)).unwrap()
}

fn spelled(segment: &Segment, pattern: Pattern) -> Vec<[Term; 3]> {
    segment.matches(pattern).map(|triple| triple.map(|id| segment.key(id).to_term())).collect()
}

fn find(segment: &Segment, term: &Term) -> Option<Id> {
    segment.find(KeyBuf::from(term.as_ref()).as_key())
}

#[test]
fn every_term_keeps_its_exact_spelling() {
    for term in awkward_terms() {
        assert_eq!(KeyBuf::from(term.as_ref()).as_key().to_term(), term);
    }
}

#[test]
fn every_pattern_agrees_with_a_scan() {
    let folder = tempfile::tempdir().unwrap();
    let terms = awkward_terms();
    for seed in 0..20 {
        let mut rng = StdRng::seed_from_u64(seed);
        let mut pick = |most: usize| terms[rng.random_range(0..most)].clone();
        let triples: Vec<_> = (0..seed * 30).map(|_| [pick(14), pick(4), pick(terms.len())]).collect();
        let segment = build(&triples).save(&folder.path().join("s"), "stamp").unwrap();
        let all: HashSet<_> = triples.iter().collect();
        assert_eq!(segment.len(), all.len());
        for given in (0..200).map(|round| [0, 1, 2].map(|at| (round >> at & 1 == 1).then(|| pick(14)))) {
            let fits = |triple: &&[Term; 3]| (0..3).all(|at| given[at].as_ref().is_none_or(|term| *term == triple[at]));
            let expected: HashSet<_> = all.iter().copied().filter(fits).collect();
            let pattern = given.each_ref().map(|term| term.as_ref().and_then(|term| find(&segment, term)));
            if (0..3).any(|at| pattern[at].is_some() != given[at].is_some()) {
                assert!(expected.is_empty(), "a term of {given:?} is lost");
                continue;
            }
            let found = spelled(&segment, pattern);
            assert_eq!(found.len(), expected.len());
            assert_eq!(found.iter().collect::<HashSet<_>>(), expected);
            let distinct = |at: usize| found.iter().map(|triple| &triple[at]).collect::<HashSet<_>>().len() as u64;
            let statistics = segment.statistics(pattern);
            assert_eq!(statistics.triples, found.len() as u64);
            if pattern[1].is_some() {
                assert_eq!((statistics.subjects, statistics.objects), (distinct(0), distinct(2)));
            }
        }
    }
}

#[test]
fn self_join_fan_out_is_the_size_of_the_group_that_a_random_triple_is_in() {
    let typed =
        |n: usize| [iri(&format!("urn:s_{n}")), iri("urn:type"), iri(if n < 9 { "urn:many" } else { "urn:one" })];
    let segment = build(&(0..10).map(typed).collect::<Vec<_>>());
    let predicate = find(&segment, &iri("urn:type")).unwrap();
    assert_eq!((segment.self_join_fan_out(predicate, true), segment.self_join_fan_out(predicate, false)), (1.0, 8.2));
    assert_eq!(segment.self_join_fan_out(find(&segment, &iri("urn:one")).unwrap(), false), 0.0);
}

#[test]
fn a_stale_or_damaged_segment_is_not_opened() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s");
    drop(build(&[[iri("urn:s_1"), iri("urn:p"), iri("urn:o")]]).save(&path, "one").unwrap());
    assert_eq!(Segment::open(&path, "one").unwrap().len(), 1);
    assert!(Segment::open(&path, "two").is_none());
    let whole = fs::read(&path).unwrap();
    for at in 0..whole.len() {
        let mut flipped = whole.clone();
        flipped[at] ^= 0x80;
        for damaged in [&flipped[..], &whole[..at]] {
            fs::write(&path, damaged).unwrap();
            assert!(Segment::open(&path, "one").is_none(), "damage at byte {at} went unseen");
        }
    }
}

#[test]
fn a_segment_knows_whether_it_names_another_model() {
    let own = iri(&format!("{HOME}/Wall_1"));
    let alone = build(&[[own.clone(), iri("urn:p_1"), iri(HOME)]]);
    assert!(alone.keeps_to_itself());
    assert!(alone.is_own(find(&alone, &own).unwrap()));
    assert!(!alone.is_own(find(&alone, &iri("urn:p_1")).unwrap()));
    assert!(!build(&[[own, iri("urn:p"), iri(&format!("{HOME}2/Wall_1"))]]).keeps_to_itself());
}

#[test]
fn a_derived_segment_drops_then_adds() {
    let [a, b, c, p] = ["urn:a_1", "urn:a_2", "urn:c", "urn:p"].map(iri);
    let base = build(&[[a.clone(), p.clone(), a.clone()], [a.clone(), p.clone(), b.clone()]]);
    let patch = |triples: &[[&Term; 3]]| {
        let mut patch = Patch::new(&base);
        for triple in triples {
            let ids = triple.map(|term| patch.id(KeyBuf::from(term.as_ref()).as_key()));
            patch.push(ids);
        }
        [patch]
    };
    let mut builder = SegmentBuilder::default();
    builder.derive(&base, Some(&patch(&[[&a, &p, &a], [&c, &p, &c]])), &patch(&[[&c, &p, &b]]));
    let found: HashSet<_> = spelled(&builder.finish(None).unwrap(), [None; 3]).into_iter().collect();
    assert_eq!(found, [[a, p.clone(), b.clone()], [c, p, b]].into());
}

#[test]
fn a_graph_past_the_limit_is_refused() {
    let mut builder = SegmentBuilder::with_limit(2);
    for n in 0..3 {
        let term = builder.value(Value::Integer(n));
        builder.triple([term; 3]);
    }
    assert!(matches!(builder.finish(None), Err(StoreError::TooManyTriples(2))));
}

#[test]
fn builders_that_were_filled_side_by_side_make_one_graph() {
    let part = |text: &str, limit: usize| {
        let mut builder = SegmentBuilder::with_limit(limit);
        let (object, predicate) = (builder.value(Value::String(text)), builder.value(Value::Iri("urn:p")));
        let family = builder.family("urn:cell_");
        for number in [1, 2] {
            let subject = builder.member(family, number);
            builder.triple([subject, predicate, object]);
        }
        builder
    };
    let (mut first, mut second) = (part("a", 2), part("b", 2));
    second.append(part("a", 2), |_, number| number + 2);
    first.append(second, |_, number| number + 1);
    let mut found: Vec<_> =
        spelled(&first.finish(None).unwrap(), [None; 3]).iter().map(|[s, p, o]| format!("{s} {p} {o}")).collect();
    found.sort();
    let expected = [(1, "a"), (2, "a"), (2, "b"), (3, "b"), (4, "a"), (5, "a")];
    assert_eq!(found, expected.map(|(number, text)| format!("<urn:cell_{number}> <urn:p> \"{text}\"")));

    let mut first = part("a", 9);
    first.append(part("b", 1), |_, number| number);
    assert!(first.has_overflowed() && first.finish(None).is_err());
}

#[test]
fn the_catalogue_keeps_records_and_sweeps_strays() {
    let folder = tempfile::tempdir().unwrap();
    let catalogue = Catalogue::open(folder.path()).unwrap();
    assert!(matches!(Catalogue::open(folder.path()), Err(StoreError::Locked(_))));
    let [kept, stray] = [(); 2].map(|()| {
        let upload = catalogue.begin_upload().unwrap();
        upload.file().write_all(b"bytes").unwrap();
        let id = upload.id();
        upload.keep();
        id
    });
    catalogue.set_record("model", "a", Some(&kept)).unwrap();
    catalogue.set_record("model", "b", Some(&stray)).unwrap();
    catalogue.set_record("model", "b", None).unwrap();
    catalogue.set_record("setting", "a", Some("other")).unwrap();
    drop(catalogue);

    let catalogue = Catalogue::open(folder.path()).unwrap();
    assert_eq!(catalogue.records("model").unwrap(), [("a".to_owned(), kept.clone())]);
    catalogue.sweep(&[kept.as_str()].into());
    assert!(catalogue.upload_path(&kept).exists() && !catalogue.upload_path(&stray).exists());
    drop(catalogue);

    fs::remove_file(folder.path().join("catalogue.redb")).unwrap();
    assert!(matches!(Catalogue::open(folder.path()), Err(StoreError::LostCatalogue(_))));
}

#[test]
fn a_newer_or_foreign_folder_is_refused_untouched() {
    for (file, expected) in [("FORMAT", "upgrade Purlin"), ("thesis.txt", "not a Purlin data folder")] {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join(file), "99\n").unwrap();
        assert!(Catalogue::open(folder.path()).err().unwrap().to_string().contains(expected));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
        assert_eq!(fs::read(folder.path().join(file)).unwrap(), b"99\n");
    }
}

#[test]
fn editable_graphs_answer_every_pattern_and_keep_snapshots_apart() {
    use crate::{Quads, StoreError};
    let folder = tempfile::tempdir().unwrap();
    let catalogue = Catalogue::open(folder.path()).unwrap();
    let terms =
        [Value::Iri("urn:a"), Value::Iri("urn:a_1"), Value::Iri("urn:a_255"), Value::Integer(1)].map(KeyBuf::from);
    let graph = terms[1].as_key();
    let triples: Vec<[usize; 3]> = (0..64).filter(|n| n % 3 != 0).map(|n| [n / 16, n / 4 % 4, n % 4]).collect();
    let keys = |triple: [usize; 3]| triple.map(|term| terms[term].as_key());
    let before = catalogue.snapshot().unwrap();
    catalogue.edit(|editor| triples.iter().try_for_each(|&triple| editor.insert(Some(graph), keys(triple)))).unwrap();
    let failed = catalogue.edit(|editor| editor.drop_graph(graph).and(Err::<(), _>(StoreError::Damaged)));
    assert!(failed.is_err());

    let after = catalogue.snapshot().unwrap();
    assert_eq!(before.graph_names().unwrap(), []);
    assert_eq!(after.graph_names().unwrap(), [terms[1].clone()]);
    assert_eq!(after.matches(None, [None; 3]).unwrap().count(), 0);
    for n in 0..125 {
        let pattern = [n / 25, n / 5 % 5, n % 5].map(|term| (term < 4).then_some(term));
        let fits = |triple: &&[usize; 3]| (0..3).all(|i| pattern[i].is_none_or(|term| term == triple[i]));
        let expected: Vec<_> =
            triples.iter().filter(fits).map(|triple| triple.map(|term| terms[term].clone())).collect();
        let found = after.matches(Some(graph), pattern.map(|term| term.map(|term| terms[term].as_key()))).unwrap();
        let found: Vec<_> = found.map(Result::unwrap).collect();
        assert!(found.len() == expected.len() && expected.iter().all(|triple| found.contains(triple)), "{pattern:?}");
    }

    catalogue.edit(|editor| editor.drop_graph(graph)).unwrap();
    assert_eq!(catalogue.snapshot().unwrap().matches(Some(graph), [None; 3]).unwrap().count(), 0);
}
