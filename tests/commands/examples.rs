//! The certificates in `examples/` are what its README says.

use std::fs;

use ecprove::{Certificate, evaluate};
use ecprove_schema::Step;
use ecprove_tests::{gp, project};

use crate::verified;

#[test]
fn each_sample_proves_the_number_in_its_command() {
    let readme = fs::read_to_string(project("examples/README.md")).unwrap();
    let samples = fs::read_dir(project("examples/certificates")).unwrap();
    let check = |file: std::io::Result<fs::DirEntry>| {
        let file = file.unwrap();
        let link = format!("(certificates/{})", file.file_name().display());
        let row = readme.lines().find(|row| row.contains(&link)).unwrap();
        let (n, _) = evaluate(row.split('\'').nth(1).unwrap()).unwrap();
        assert_eq!(verified(&fs::read(file.path()).unwrap()).n, n);
    };
    assert_eq!(samples.map(check).count(), 3);
}

fn large_certificate() -> Vec<u8> {
    let table = fs::read_to_string(project("examples/family/primes.tsv")).unwrap();
    let row = Vec::from_iter(table.lines().nth(1).unwrap().split('\t'));
    let bytes = fs::read(project("examples").join(row[4])).unwrap();
    assert_eq!(
        Certificate::from_bytes(&bytes).unwrap().n,
        evaluate(row[5]).unwrap().0
    );
    bytes
}

#[test]
fn the_large_prime_belongs_to_its_family() {
    let certificate = Certificate::from_bytes(&large_certificate()).unwrap();
    assert!(matches!(&certificate.steps[..], [Step::Cm(cm)] if cm.ring.f.len() == 3));
    let n = gp(
        "w = quadgen(-68); a = (2+3*w)^9102; b = truncate(teichmuller(12 + O(157^9102))); \
                z = b/a; print(norm((1018678 - round(real(z)) - round(imag(z))*w)*a + b))",
    );
    assert_eq!((n.len(), n), (20_000, certificate.n.to_string()));
}

#[test]
#[ignore = "takes about ten minutes"]
fn the_large_prime_verifies() {
    assert_eq!(verified(&large_certificate()).steps.len(), 1);
}

#[test]
fn the_longest_sample_is_one_step_for_the_published_prime() {
    let bytes = fs::read(project("examples/J_342647.cbor")).unwrap();
    let certificate = Certificate::from_bytes(&bytes).unwrap();
    assert!(matches!(&certificate.steps[..], [Step::Cm(_)]));
    let n = gp("print(norm(1 + 2*quadgen(-7)^342647))");
    assert!(n.len() == 103_148 && n == certificate.n.to_string());
}

#[test]
#[ignore = "takes an hour or more"]
fn the_longest_sample_verifies() {
    let bytes = fs::read(project("examples/J_342647.cbor")).unwrap();
    assert_eq!(verified(&bytes).steps.len(), 1);
}
