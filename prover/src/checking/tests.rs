//! Compares the checks on the prover's kernels with those on plain GMP.

use std::path::Path;
use std::sync::Mutex;

use ecprove_schema::Curve;
use rug::integer::Order::Lsf;

use super::*;
use crate::algebra::extension::Extension;
use crate::algebra::random::Random;
use crate::arith::{self, Modulus, dispatch};

const BACKENDS: [Backend; 3] = [Backend::Gmp, Backend::Avx2, Backend::Auto];

fn vectors(directory: &str) -> Vec<Certificate> {
    let directory = Path::new(env!("CARGO_MANIFEST_DIR")).join(directory);
    let files = std::fs::read_dir(directory).unwrap();
    let mut paths = Vec::from_iter(files.map(|file| file.unwrap().path()));
    paths.sort();
    let read = |path| Certificate::from_bytes(&std::fs::read(path).unwrap()).unwrap();
    paths.iter().map(read).collect()
}

fn valid() -> Vec<Certificate> {
    vectors("../tests/vectors/valid")
}

fn forged() -> Vec<Certificate> {
    vectors("../tests/vectors/forged")
}

fn one_thread() -> Options {
    let mut options = Options::default();
    options.threads = 1;
    options
}

/// The draws that the mutations need.
struct Seeded(Random);

impl Seeded {
    fn index(&mut self, length: usize) -> usize {
        self.0.word() as usize % length
    }

    fn bits(&mut self, count: u32) -> Integer {
        let words = Vec::from_iter((0..count.div_ceil(64)).map(|_| self.0.word()));
        Integer::from_digits(&words, Lsf).keep_bits(count)
    }
}

/// The numbers of a step that are residues modulo n, which only the long checks may catch.
fn residues(step: &mut Step) -> Vec<&mut Integer> {
    let (ring, rest) = match step {
        Step::Cm(cm) => {
            let point = cm.point.iter_mut().flatten();
            (&mut cm.ring, Vec::from_iter(point.chain(&mut cm.curve)))
        }
        Step::Field(field) => (&mut field.ring, Vec::from_iter(&mut field.element)),
        Step::Ecpp(ecpp) => match &mut ecpp.curve {
            Curve::J(j) => return vec![j, &mut ecpp.x],
            Curve::Coefficients([a, b]) => return vec![a, b, &mut ecpp.x],
        },
    };
    let ring = ring.f.iter_mut().chain(&mut ring.sigma);
    rest.into_iter().chain(ring).collect()
}

/// Flips a bit of the file, or changes n, or changes one residue.
fn mutate(original: &Certificate, random: &mut Seeded) -> Option<Certificate> {
    let mut certificate = original.clone();
    let kind = random.index(8);
    if kind < 2 || original.steps.is_empty() {
        let mut bytes = original.to_cbor();
        let at = random.index(bytes.len());
        bytes[at] ^= 1 << random.index(8);
        return Certificate::from_bytes(&bytes).ok();
    } else if kind == 2 {
        // Adding m keeps F4's congruence, and makes n even as often as not.
        certificate.n += match &original.steps[0] {
            Step::Field(step) => ecprove_schema::product(&step.order) * (1 + random.index(9)),
            _ => Integer::from(1 + random.index(9)),
        };
        return Some(certificate);
    }
    let place = random.index(original.steps.len());
    let n = ecverify::walk(original).ok()?.swap_remove(place);
    let mut residues = residues(&mut certificate.steps[place]);
    let entry = residues.swap_remove(random.index(residues.len()));
    *entry = match kind {
        3 => -entry.clone(),
        4 => entry.clone() - &n * entry.clone().signum(),
        5 => Integer::from(random.index(5)) - 2,
        6 => n - 1 - random.index(3),
        _ => random.bits(n.significant_bits()) % n,
    };
    Some(certificate)
}

#[test]
fn every_back_end_agrees_with_ecverify_on_every_vector_and_clause() {
    let table = include_str!("../../../tests/vectors/clauses.tsv").lines();
    let read = |row: &str| Certificate::with_version(row.rsplit('\t').next()?.as_bytes()).ok();
    let files = valid().into_iter().chain(forged()).map(|file| (file, 2));
    let all = Vec::from_iter(files.chain(table.filter_map(read)));
    assert!(all.len() > 170);
    for (certificate, version) in all {
        let mut options = Options::default();
        options.version = version;
        let expected = ecverify::verify(&certificate, &options);
        for backend in BACKENDS {
            assert_eq!(verify(&certificate, backend, &options), expected);
        }
    }
}

#[test]
fn every_back_end_agrees_with_ecverify_on_ten_thousand_mutations() {
    // The few long vectors would take most of the time.
    let is_short = |certificate: &Certificate| certificate.to_cbor().len() < 1500;
    let originals = Vec::from_iter(valid().into_iter().chain(forged()).filter(is_short));
    let mut random = Seeded(Random::new(13));
    let draw = || {
        Some(mutate(
            &originals[random.index(originals.len())],
            &mut random,
        ))
    };
    let (mut long_faults, mut proofs) = (0, 0);
    for mutant in std::iter::from_fn(draw).flatten().take(10_000) {
        let expected = ecverify::verify(&mutant, &one_thread());
        for backend in BACKENDS {
            let verdict = verify(&mutant, backend, &one_thread());
            assert_eq!(verdict, expected, "{}", hex::encode(mutant.to_cbor()));
        }
        match expected.map_err(|fault| fault.check) {
            Ok(()) => proofs += 1,
            Err("C7" | "C8" | "F2" | "F3" | "E4") => long_faults += 1,
            Err(_) => {}
        }
    }
    assert!(
        long_faults > 1000 && proofs > 1000,
        "{long_faults} {proofs}"
    );
}

/// This calls the kernels directly, so that no cheap check stands in the way of a hostile ring.
#[test]
fn products_are_exact_for_composite_n_and_any_f() {
    let mut random = Seeded(Random::new(5));
    for (bits, k) in [
        (65, 64),
        (416, 5),
        (833, 13),
        (3328, 3),
        (9000, 2),
        (30_000, 1),
    ] {
        let all_ones: Integer = (Integer::from(1) << bits) - 1;
        let square = (random.bits(bits / 2) | 1u32).square();
        for n in [all_ones, square] {
            for f_bits in [0, 2, 12, 31, 32, 64, bits - 4] {
                let mut signed = |bits| random.bits(bits) * [1, -1][random.index(2)] % &n;
                let f = Vec::from_iter((0..k).map(|_| signed(f_bits)));
                let u = Vec::from_iter((0..k).map(|_| signed(bits)));
                let v = vec![n.clone() - 1; k];
                let (uu, vv) = (schoolbook(&u, &u, &f, &n), schoolbook(&v, &v, &f, &n));
                let sum =
                    Vec::from_iter(uu.iter().zip(&vv).map(|(a, b)| a.clone() * 9u32 - b * 7u32));
                let expected = schoolbook(&sum, &u, &f, &n);
                for backend in BACKENDS {
                    let found = dispatch!(Modulus::plain(backend, &n), m => match k {
                        1 => formula(m, &u, &v),
                        _ => formula(&Extension::new(m, &f), &u, &v),
                    });
                    assert!(found == expected, "{backend:?}, {bits}, {k}, {f_bits}");
                }
            }
        }
    }
}

/// (9u² − 7v²)·u.
fn formula(ring: &impl arith::Ring, u: &[Integer], v: &[Integer]) -> Vec<Integer> {
    assert!(ring.capacity() >= 16);
    let (u, v) = (ring.import(u), ring.import(v));
    let sum = ring.combine(&[(9, &ring.sqr(&u)), (-7, &ring.sqr(&v))]);
    ring.export(&ring.mul(&sum, &u))
}

fn schoolbook(u: &[Integer], v: &[Integer], f: &[Integer], n: &Integer) -> Vec<Integer> {
    let k = f.len();
    let mut w = vec![Integer::new(); 2 * k - 1];
    for (i, j) in (0..k * k).map(|at| (at / k, at % k)) {
        w[i + j] += &u[i] * &v[j];
    }
    for i in (0..k - 1).rev() {
        let top = w.pop().unwrap() % n;
        (0..k).for_each(|j| w[i + j] -= &top * &f[j]);
    }
    w.into_iter().map(|c| c.modulo(n)).collect()
}

#[test]
fn two_cores_share_a_long_step_and_name_its_first_fault() {
    // 872! + 1 is prime (OEIS A002981), and long enough to use the helper thread.
    let (n, hints) = crate::evaluate("872!+1").unwrap();
    let options = crate::Options {
        hints,
        verify: false,
        ..crate::Options::default()
    };
    let mut step = crate::prove(&n, &options).unwrap().steps.swap_remove(0);
    assert_eq!(check_step(&n, &step, Backend::Auto, 2, None), Ok(()));

    // 2g fails at the least prime, in one way, and 1 fails at every prime, in another.
    for (factor, term, reason) in [(2, 0, "g^m is not 1"), (0, 1, "is not a unit")] {
        let g = residues(&mut step).swap_remove(0);
        *g = (g.clone() * factor + term) % &n;
        let fault = check_step(&n, &step, Backend::Auto, 2, None).unwrap_err();
        assert!(fault.reason.ends_with(reason), "{fault}");
    }
}

#[test]
fn the_steps_and_the_walk_together_are_the_whole_check() {
    for certificate in valid().into_iter().chain(forged()) {
        let in_parts = || {
            let numbers = ecverify::walk(&certificate)?;
            for (n, step) in numbers.iter().zip(&certificate.steps) {
                check_step(n, step, Backend::Auto, 2, None)?;
            }
            check_walk(&certificate, &numbers)
        };
        let whole = ecverify::verify(&certificate, &one_thread());
        let label = |fault: Rejection| fault.check;
        assert_eq!(in_parts().map_err(label), whole.map_err(label));
    }
}

#[test]
fn the_walk_takes_no_step_on_trust_that_passed_for_another_n() {
    for certificate in forged() {
        assert!(check_walk(&certificate, &[]).is_err());
        assert!(check_walk(&certificate, &vec![97.into(); 9]).is_err());
    }
}

#[test]
fn one_step_is_held_to_its_ranges_and_shows_progress() {
    let is_ecpp = |certificate: &Certificate| matches!(certificate.steps[..], [Step::Ecpp(_), ..]);
    let Certificate { n, mut steps, .. } = valid().into_iter().find(is_ecpp).unwrap();
    let last = Arc::new(Mutex::new(0.0));
    let sink = Arc::clone(&last);
    let progress: ProgressReporter = Arc::new(move |done| *sink.lock().unwrap() = done);
    check_step(&n, &steps[0], Backend::Auto, 1, Some(progress)).unwrap();
    assert!(*last.lock().unwrap() > 0.8);

    let label = |n: &Integer, step: &Step| {
        let verdict = check_step(n, step, Backend::Auto, 1, None);
        verdict.unwrap_err().check
    };
    assert_eq!(label(&(n.clone() + 2), &steps[0]), "E1");
    assert_eq!(label(&0.into(), &steps[0]), "range");
    if let Step::Ecpp(step) = &mut steps[0] {
        step.cofactor = 0.into();
    }
    assert_eq!(label(&n, &steps[0]), "range");
}
