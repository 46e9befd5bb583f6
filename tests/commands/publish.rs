//! `ecprove publish`. The tests in `tests/web` open its pages.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ecprove::Certificate;
use ecprove_tests::project;
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tempfile::TempDir;

use crate::{Run, ecprove_in, verified};

const IN_EVERY_SITE: [&str; 5] = [
    "archive.json",
    "format.html",
    "index.html",
    "verify.html",
    "verify.py",
];

/// A directory to work in, whose site is `site`.
struct Workspace(TempDir);

impl Workspace {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Copies one of the project's files here.
    fn take(&self, from: &str, name: &str) {
        self.write(name, fs::read(project(from)).unwrap());
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    fn run(&self, line: &str) -> Run {
        ecprove_in(self.0.path(), &Vec::from_iter(line.split(' ')))
    }

    fn publish(&self, arguments: &str) -> Run {
        self.run(&format!("publish {arguments} --out site"))
    }

    /// One column of the site's record, the largest prime first; `-` stands for nothing.
    fn listed(&self, key: &str) -> Vec<String> {
        let record: Value = serde_json::from_str(&self.read("site/archive.json")).unwrap();
        let cell = |filed: &Value| filed[key].as_str().unwrap_or("-").to_owned();
        Vec::from_iter(record["certificates"].as_array().unwrap().iter().map(cell))
    }

    fn rows(&self) -> usize {
        self.read("site/index.html")
            .matches("<tr class=\"file\">")
            .count()
    }

    /// The number of files that `sha256sum` finds right, other than those that every site has.
    #[track_caller]
    fn summed(&self) -> usize {
        let mut command = Command::new("sha256sum");
        command.args(["--strict", "--check", "SHA256SUMS"]);
        let output = command.current_dir(self.path("site")).output().unwrap();
        let report = Run::from(output).text();
        for name in IN_EVERY_SITE {
            let line = format!("{name}: OK");
            assert!(report.lines().any(|it| it == line), "{name}: {report}");
        }
        report.lines().count() - IN_EVERY_SITE.len()
    }

    /// Makes a site that lists 97 and, by an edit of `archive.json`, a forged proof of a composite.
    /// Returns the forgery's path in the site. It also has a copy here, `in/forged.cbor`.
    fn site_with_a_forgery(&self) -> String {
        self.site_with_a_forgery_as(|cbor| cbor)
    }

    /// The same, where `encode` gives the contents of the site's file and of the copy.
    fn site_with_a_forgery_as(&self, encode: impl Fn(Vec<u8>) -> Vec<u8>) -> String {
        self.run("97 -o a.cbor").bytes();
        self.publish("a.cbor").bytes();
        let bytes = fs::read(project("tests/vectors/forged/C10-lift-divides-n.cbor")).unwrap();
        let n = Certificate::from_bytes(&bytes).unwrap().n.to_string();
        let bytes = encode(bytes);
        let digest = sha256(&bytes);
        let file = format!("certificates/p{}-{digest:.16}.cbor", n.len());
        let mut record: Value = serde_json::from_str(&self.read("site/archive.json")).unwrap();
        record["certificates"].as_array_mut().unwrap().push(json!({
            "file": file,
            "file_sha256": digest,
            "number_sha256": sha256(&n),
            "digits": n.len(),
        }));
        self.write("site/archive.json", record.to_string());
        let path = format!("site/{file}");
        self.write(&path, &bytes);
        self.write("in/forged.cbor", &bytes);
        self.write("forged.hex", in_hex(bytes));
        // A run that does not verify it takes the record's word.
        self.publish("a.cbor").bytes();
        assert_eq!((self.rows(), self.summed()), (2, 2));
        path
    }

    /// Checks that the site lists `names` alone, in every place where it lists anything.
    #[track_caller]
    fn lists_only(&self, names: &[&str]) {
        assert_eq!(self.listed("name"), names);
        let copies = contents(&self.path("site/offline")).len();
        assert_eq!([self.rows(), self.summed(), copies], [names.len(); 3]);
    }
}

fn sha256(bytes: impl AsRef<[u8]>) -> String {
    format!("{:x}", Sha256::digest(bytes))
}

fn in_hex(bytes: Vec<u8>) -> Vec<u8> {
    String::from_iter(bytes.iter().map(|byte| format!("{byte:02x}"))).into()
}

fn contents(directory: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut all = BTreeMap::new();
    for path in fs::read_dir(directory).unwrap().map(|e| e.unwrap().path()) {
        match fs::read(&path) {
            Ok(bytes) => drop(all.insert(path, bytes)),
            Err(_) => all.extend(contents(&path)),
        }
    }
    all
}

#[test]
fn our_certificates_and_foreign_ones_become_a_site() {
    let work = Workspace::new();
    work.take("tests/archive/v1-ecpp.cbor", "in/ours.cbor");
    work.take("tests/archive/v1-field-k2.hex", "in/deeper/m521.hex");
    work.take("tests/foreign/fixtures/primo4.out", "in/primo.out");
    work.take("tests/vectors/valid/field-v2-k3.cbor", "in/no-ending");
    work.write("in/list.txt", "2\n3\n");
    work.write("in/primo.in", "[Candidate]\nN=97\n");
    work.write("in/number.txt", "170141183460469231731687303715884105727\n");
    work.write("in/README", "About these primes.");
    let run = work.publish("in");
    assert_eq!(run.code, 0, "{}", run.stderr);
    assert_eq!(run.stderr.matches("passing over").count(), 4);
    assert_eq!((work.rows(), work.summed()), (4, 4));
    let files = work.listed("file").into_iter();
    let files = Vec::from_iter(files.map(|file| fs::read(work.path("site").join(file)).unwrap()));
    assert!(files.iter().all(|bytes| bytes.starts_with(b"\xd9\xd9\xf7")));
    assert!(files.contains(&fs::read(work.path("in/ours.cbor")).unwrap()));
    let numbers = Vec::from_iter(files.iter().map(|bytes| verified(bytes).n));
    assert!(numbers.is_sorted_by(|a, b| a > b));
    let page = fs::read_to_string(project("prover/web/verify.html")).unwrap();
    assert!(work.read("site/verify.html") == page);
}

#[test]
fn a_file_that_fails_is_named_and_left_out() {
    let work = Workspace::new();
    work.take("tests/archive/v1-small.cbor", "in/good.cbor");
    work.write("in/empty.cbor", "");
    work.write("in/cut.out", "[PRIMO - Primality Certificate]\n");
    let run = work.publish("in");
    run.fails(1, "in/empty.cbor: ");
    run.fails(1, "in/cut.out: ");
    run.fails(1, "1 certificate added, 2 left out");
    let forged = project("tests/vectors/forged");
    let run = ecprove_in(
        work.0.path(),
        &["publish", forged.to_str().unwrap(), "--out", "site"],
    );
    for entry in fs::read_dir(forged).unwrap() {
        run.fails(1, entry.unwrap().file_name().to_str().unwrap());
    }
    work.publish("absent").fails(2, "cannot read absent");
    assert_eq!(work.listed("name"), ["good.cbor"]);
    assert_eq!(contents(&work.path("site/certificates")).len(), 1);
    work.run("publish in/empty.cbor --out none")
        .fails(1, "no certificate");
    assert!(contents(&work.path("none")).is_empty());
}

#[test]
fn batch_and_family_give_their_formulas() {
    let work = Workspace::new();
    work.write("list", "2^127-1 # not M(89)\n1000003\n+2^61-1\n");
    work.run("batch list --out all/batch").bytes();
    let search = "family --iota 2+3*sqrt(-17) --k 13 --root 14 --gamma 1..30 --n 19..19";
    let table = work.run(&format!("{search} --out all/family")).text();
    let member = table.trim_end().rsplit('\t').next().unwrap();
    work.publish("all").bytes();
    assert_eq!(work.listed("formula"), [member, "2^127-1", "+2^61-1", "-"]);

    let work = Workspace::new();
    work.write("sieve", "ABC 2^$a-1\n61\n89\n");
    work.write("list", "M = 11#+1; \\\\ not 2^11-1\n");
    work.run("batch sieve --out all/sieved").bytes();
    work.run("batch list --out all/labelled").bytes();
    work.publish("all").bytes();
    assert_eq!(work.listed("formula"), ["2^89-1", "2^61-1", "11#+1"]);

    let work = Workspace::new();
    work.run("family --iota 2+3*sqrt(-17) --k 3 --digits 40 --out found")
        .bytes();
    work.publish("found").bytes();
    assert!(work.listed("formula")[0].starts_with("norm("));
}

#[test]
fn the_files_of_a_search_are_passed_over_without_a_word() {
    let work = Workspace::new();
    work.take("tests/archive/v1-small.cbor", "in/a.cbor");
    for ending in ["differences", "sieve", "test"] {
        work.write(&format!("in/family-0.{ending}"), "ecprove family\n");
    }
    work.write("in/notes.txt", "ecprove family\n");
    let run = work.publish("in");
    assert!(run.code == 0 && run.stderr.contains("notes.txt"), "{run:?}");
    assert!(!run.stderr.contains("family-0"), "{run:?}");
}

#[test]
fn a_formula_is_shown_only_if_it_is_the_number_proved() {
    let work = Workspace::new();
    for p in [31, 61, 89, 107] {
        work.run(&format!("2^{p}-1 -o m{p}.cbor")).bytes();
    }
    // The first release's index, and the output of `family`.
    work.write(
        "index.csv",
        "input,verdict,digits,method,file,sha256,line,detail\n\
         2^31-1,prime,10,small,m31.cbor,,1,\n\
         2^67-1,prime,19,small,m61.cbor,,2,\n\
         (2**89-1)//7,prime,27,field,m89.cbor,,3,\n",
    );
    work.write("primes.tsv", "file\texpression\nfound/m107.cbor\t2^107-1\n");
    let run = work.publish("m31.cbor m61.cbor m107.cbor");
    run.fails(0, "m61.cbor: not showing 2^67-1");
    assert_eq!(work.listed("formula"), ["2^107-1", "-", "2^31-1"]);
    work.publish("m89.cbor").bytes();
    assert!(!work.read("site/index.html").contains("//7"));

    let run = work.publish("m61.cbor --formula 2^61-1 --formula 2^67-1");
    run.fails(2, "--formula 2^67-1: no prime");
    assert_eq!(work.listed("formula")[2], "2^61-1");
    let record = work.read("site/archive.json").replace("2^61-1", "2^67-1");
    work.write("site/archive.json", record);
    work.publish("m31.cbor").bytes();
    assert!(!work.read("site/index.html").contains("2^67-1"));
}

#[test]
fn another_run_adds_to_the_site_and_keeps_what_it_did_not_write() {
    let work = Workspace::new();
    work.write("site/CNAME", "mine");
    work.write("site/certificates/mine.txt", "mine");
    work.run("97 -o a.cbor").bytes();
    work.publish("a.cbor --title Mine --formula 100-3").bytes();
    let first = contents(&work.path("site"));
    work.publish("a.cbor").fails(0, "0 certificates added");
    assert_eq!(contents(&work.path("site")), first);

    let empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
    work.write("site/empty", "");
    work.write(
        "site/SHA256SUMS",
        work.read("site/SHA256SUMS") + empty + "  empty\n",
    );
    fs::remove_file(work.path("a.cbor")).unwrap();
    work.run("101 -o b.cbor").bytes();
    work.run("97 --note again -o c.cbor").bytes();
    work.publish(".").fails(0, "lists 2 primes");
    assert_eq!(work.listed("name"), ["b.cbor", "a.cbor", "c.cbor"]);
    assert_eq!((work.rows(), work.summed()), (3, 3 + 1));
    let index = work.read("site/index.html");
    assert!(index.contains("<h1>Mine</h1>") && index.contains(">100-3<"));
    assert_eq!(
        work.read("site/CNAME") + &work.read("site/certificates/mine.txt"),
        "minemine"
    );
}

#[test]
fn a_file_of_somebody_else_is_never_replaced() {
    for name in ["index.html", "verify.html", "SHA256SUMS", "archive.json"] {
        let work = Workspace::new();
        work.take("tests/archive/v1-small.cbor", "a.cbor");
        work.write(&format!("site/{name}"), "mine");
        let before = contents(&work.path("site"));
        work.publish("a.cbor").fails(2, name);
        assert_eq!(contents(&work.path("site")), before);
    }
    let work = Workspace::new();
    work.take("tests/archive/v1-small.cbor", "a.cbor");
    let file = "site/certificates/p19-47df07ba59171292.cbor";
    work.write(file, "mine");
    work.publish("a.cbor").fails(2, file);
    assert_eq!(work.read(file), "mine");
}

#[test]
fn a_changed_certificate_is_reported_until_it_is_mended_or_removed() {
    let work = Workspace::new();
    work.run("101 -o a.cbor").bytes();
    work.run("97 -o b.cbor").bytes();
    work.publish("a.cbor b.cbor").bytes();
    let file = format!("site/{}", work.listed("file")[0]);
    work.write(&file, "changed");
    for _ in 0..2 {
        work.publish("b.cbor")
            .fails(1, &format!("{file} has changed"));
        assert_eq!(
            (work.rows(), work.summed(), &*work.read(&file)),
            (1, 1, "changed")
        );
    }
    work.publish("a.cbor").bytes();
    assert_eq!((work.rows(), work.summed()), (2, 2));
    fs::remove_file(work.path(&file)).unwrap();
    work.publish("b.cbor").fails(0, "is gone");
    assert_eq!((work.rows(), work.summed()), (1, 1));
    assert_eq!(contents(&work.path("site/offline")).len(), 1);
}

#[test]
fn runs_that_start_together_lose_nothing() {
    let work = &Workspace::new();
    std::thread::scope(|scope| {
        for p in [2, 3, 5, 7] {
            work.run(&format!("{p} -o {p}.cbor")).bytes();
            scope.spawn(move || work.publish(&format!("{p}.cbor")).bytes());
        }
    });
    assert_eq!((work.rows(), work.summed()), (4, 4));
}

#[test]
fn the_first_kind_of_record_still_opens() {
    let work = Workspace::new();
    let file = "certificates/p19-47df07ba59171292.cbor";
    work.take("tests/archive/v1-small.cbor", &format!("site/{file}"));
    work.take("tests/web/archive-1.json", "site/archive.json");
    work.run("97 -o a.cbor").bytes();
    work.publish("a.cbor").bytes();
    assert_eq!(work.listed("formula"), ["2^61-1", "-"]);
    work.publish("--recheck").fails(0, "2 rechecked");
    assert_eq!((work.rows(), work.summed()), (2, 2));
}

#[test]
fn a_named_file_is_verified_even_if_the_site_lists_it() {
    // The directory's copy is spared verification, and must not bring the forgery back.
    for arguments in [
        "in/forged.cbor",
        "forged.hex",
        "LISTED",
        "in/forged.cbor in",
        "in in/forged.cbor",
    ] {
        let work = Workspace::new();
        let listed = work.site_with_a_forgery();
        let run = work.publish(&arguments.replace("LISTED", &listed));
        run.fails(1, "C10");
        run.fails(1, &format!("{listed} is not a proof"));
        work.lists_only(&["a.cbor"]);
    }
}

#[test]
fn a_listed_file_that_would_be_converted_is_always_verified() {
    for arguments in ["in", "in/forged.cbor in"] {
        let work = Workspace::new();
        work.site_with_a_forgery_as(in_hex);
        work.publish(arguments).fails(1, "C10");
        work.lists_only(&["a.cbor"]);
    }
}

#[test]
fn recheck_verifies_the_whole_site_and_stops_listing_a_forgery() {
    for (more, names) in [
        ("", &["a.cbor"][..]),
        (" in", &["a.cbor"]),
        (" b.cbor", &["b.cbor", "a.cbor"]),
    ] {
        let work = Workspace::new();
        let listed = work.site_with_a_forgery();
        work.run("101 -o b.cbor").bytes();
        let run = work.publish(&format!("--recheck{more}"));
        run.fails(1, "C10");
        run.fails(1, &format!("{listed} is not a proof"));
        run.fails(1, "2 rechecked");
        work.lists_only(names);
        assert!(work.path(&listed).exists());
    }
}

#[test]
fn recheck_leaves_a_sound_site_as_it_is_and_reports_a_changed_file() {
    let work = Workspace::new();
    work.take("tests/archive/v1-ecpp.cbor", "a.cbor");
    work.run("97 -o b.cbor").bytes();
    work.publish("a.cbor b.cbor --title Mine --formula 10^99+289")
        .bytes();
    let before = contents(&work.path("site"));
    work.publish("--recheck")
        .fails(0, "0 certificates added, 2 rechecked");
    assert_eq!(contents(&work.path("site")), before);
    work.write(&format!("site/{}", work.listed("file")[0]), "changed");
    work.publish("--recheck").fails(1, "has changed");
    assert_eq!((work.rows(), work.summed()), (1, 1));
}

#[test]
fn without_a_file_there_must_be_a_site_to_recheck() {
    let work = Workspace::new();
    work.publish("--recheck").fails(2, "no site to recheck");
    work.run("publish --out site").fails(2, "FILE|DIR");
    assert!(!work.path("site").exists());
}

#[test]
fn a_site_carries_the_format_and_the_python_verifier() {
    let work = Workspace::new();
    work.run("97 -o a.cbor").bytes();
    work.publish("a.cbor").bytes();
    let python = fs::read_to_string(project("examples/verify.py")).unwrap();
    assert!(work.read("site/verify.py") == python);
    let format = work.read("site/format.html");
    assert_eq!(format.matches("<h3>Why n is prime</h3>").count(), 3);

    // A later run replaces the documents of an earlier release, which the record names.
    let [old, new] = ["older", &python].map(sha256);
    work.write("site/verify.py", "older");
    for name in ["site/archive.json", "site/SHA256SUMS"] {
        work.write(name, work.read(name).replace(&new, &old));
    }
    work.publish("site").bytes();
    assert!(work.read("site/verify.py") == python);
    assert_eq!(work.summed(), 1);

    // Neither document is taken for a certificate when one site is published into another.
    work.run("publish site --out other")
        .fails(0, "1 certificate added, in");
}

#[test]
fn the_documents_take_other_names_if_the_publisher_has_files_by_theirs() {
    let work = Workspace::new();
    work.run("97 -o a.cbor").bytes();
    work.write("site/format.html", "mine");
    work.write("site/verify.py", "mine");
    work.publish("a.cbor").bytes();
    let first = contents(&work.path("site"));
    work.publish("a.cbor").bytes();
    assert_eq!(contents(&work.path("site")), first);
    for (mine, ours) in [
        ("format.html", "format-2.html"),
        ("verify.py", "verify-2.py"),
    ] {
        assert_eq!(work.read(&format!("site/{mine}")), "mine");
        assert!(work.read(&format!("site/{ours}")).contains("C10"));
        let link = format!("href=\"{ours}\"");
        assert!(work.read("site/index.html").contains(&link));
        let sums = work.read("site/SHA256SUMS");
        assert!(sums.contains(ours) && !sums.contains(mine), "{sums}");
    }
}
