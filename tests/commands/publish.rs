//! `ecprove publish`. The tests in `tests/web` open its pages.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use ecprove_tests::project;
use serde_json::Value;
use tempfile::TempDir;

use crate::{Run, ecprove_in, verified};

/// A directory to work in, whose site is `site`.
struct Desk(TempDir);

impl Desk {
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

    /// The files that `sha256sum` finds right.
    #[track_caller]
    fn summed(&self) -> usize {
        let mut command = Command::new("sha256sum");
        command.args(["--strict", "--check", "SHA256SUMS"]);
        let output = command.current_dir(self.path("site")).output().unwrap();
        Run::from(output).text().lines().count()
    }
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
    let desk = Desk::new();
    desk.take("tests/archive/v1-ecpp.cbor", "in/ours.cbor");
    desk.take("tests/archive/v1-field-k2.hex", "in/deeper/m521.hex");
    desk.take("tests/foreign/fixtures/primo4.out", "in/primo.out");
    desk.take("tests/vectors/valid/field-v2-k3.cbor", "in/no-ending");
    desk.write("in/list.txt", "2\n3\n");
    desk.write("in/primo.in", "[Candidate]\nN=97\n");
    desk.write("in/number.txt", "170141183460469231731687303715884105727\n");
    desk.write("in/README", "About these primes.");
    let run = desk.publish("in");
    assert_eq!(run.code, 0, "{}", run.stderr);
    assert_eq!(run.stderr.matches("passing over").count(), 4);
    assert_eq!((desk.rows(), desk.summed()), (4, 4 + 3));
    let files = desk.listed("file").into_iter();
    let files = Vec::from_iter(files.map(|file| fs::read(desk.path("site").join(file)).unwrap()));
    assert!(files.iter().all(|bytes| bytes.starts_with(b"\xd9\xd9\xf7")));
    assert!(files.contains(&fs::read(desk.path("in/ours.cbor")).unwrap()));
    let numbers = Vec::from_iter(files.iter().map(|bytes| verified(bytes).n));
    assert!(numbers.is_sorted_by(|a, b| a > b));
    let page = fs::read_to_string(project("prover/web/verify.html")).unwrap();
    assert!(desk.read("site/verify.html") == page);
}

#[test]
fn a_file_that_fails_is_named_and_left_out() {
    let desk = Desk::new();
    desk.take("tests/archive/v1-small.cbor", "in/good.cbor");
    desk.write("in/empty.cbor", "");
    desk.write("in/cut.out", "[PRIMO - Primality Certificate]\n");
    let run = desk.publish("in");
    run.fails(1, "in/empty.cbor: ");
    run.fails(1, "in/cut.out: ");
    run.fails(1, "1 certificate added, 2 left out");
    let forged = project("tests/vectors/forged");
    let run = ecprove_in(
        desk.0.path(),
        &["publish", forged.to_str().unwrap(), "--out", "site"],
    );
    for entry in fs::read_dir(forged).unwrap() {
        run.fails(1, entry.unwrap().file_name().to_str().unwrap());
    }
    desk.publish("absent").fails(2, "cannot read absent");
    assert_eq!(desk.listed("name"), ["good.cbor"]);
    assert_eq!(contents(&desk.path("site/certificates")).len(), 1);
    desk.run("publish in/empty.cbor --out none")
        .fails(1, "no certificate");
    assert!(contents(&desk.path("none")).is_empty());
}

#[test]
fn batch_and_family_give_their_formulas() {
    let desk = Desk::new();
    desk.write("list", "2^127-1 # not M(89)\n1000003\n+2^61-1\n");
    desk.run("batch list --out all/batch").bytes();
    let search = "family --iota 2+3*sqrt(-17) --k 13 --root 14 --gamma 1..30 --n 19..19";
    let table = desk.run(&format!("{search} --out all/family")).text();
    let member = table.trim_end().rsplit('\t').next().unwrap();
    desk.publish("all").bytes();
    assert_eq!(desk.listed("formula"), [member, "2^127-1", "+2^61-1", "-"]);

    let desk = Desk::new();
    desk.write("sieve", "ABC 2^$a-1\n61\n89\n");
    desk.write("list", "M = 11#+1; \\\\ not 2^11-1\n");
    desk.run("batch sieve --out all/sieved").bytes();
    desk.run("batch list --out all/labelled").bytes();
    desk.publish("all").bytes();
    assert_eq!(desk.listed("formula"), ["2^89-1", "2^61-1", "11#+1"]);

    let desk = Desk::new();
    desk.run("family --iota 2+3*sqrt(-17) --k 3 --digits 40 --out found")
        .bytes();
    desk.publish("found").bytes();
    assert!(desk.listed("formula")[0].starts_with("norm("));
}

#[test]
fn the_files_of_a_search_are_passed_over_without_a_word() {
    let desk = Desk::new();
    desk.take("tests/archive/v1-small.cbor", "in/a.cbor");
    for ending in ["differences", "sieve", "test"] {
        desk.write(&format!("in/family-0.{ending}"), "ecprove family\n");
    }
    desk.write("in/notes.txt", "ecprove family\n");
    let run = desk.publish("in");
    assert!(run.code == 0 && run.stderr.contains("notes.txt"), "{run:?}");
    assert!(!run.stderr.contains("family-0"), "{run:?}");
}

#[test]
fn a_formula_is_shown_only_if_it_is_the_number_proved() {
    let desk = Desk::new();
    for p in [31, 61, 89, 107] {
        desk.run(&format!("2^{p}-1 -o m{p}.cbor")).bytes();
    }
    // The first release's index, and the output of `family`.
    desk.write(
        "index.csv",
        "input,verdict,digits,method,file,sha256,line,detail\n\
         2^31-1,prime,10,small,m31.cbor,,1,\n\
         2^67-1,prime,19,small,m61.cbor,,2,\n\
         (2**89-1)//7,prime,27,field,m89.cbor,,3,\n",
    );
    desk.write("primes.tsv", "file\texpression\nfound/m107.cbor\t2^107-1\n");
    let run = desk.publish("m31.cbor m61.cbor m107.cbor");
    run.fails(0, "m61.cbor: not showing 2^67-1");
    assert_eq!(desk.listed("formula"), ["2^107-1", "-", "2^31-1"]);
    desk.publish("m89.cbor").bytes();
    assert!(!desk.read("site/index.html").contains("//7"));

    let run = desk.publish("m61.cbor --formula 2^61-1 --formula 2^67-1");
    run.fails(2, "--formula 2^67-1: no prime");
    assert_eq!(desk.listed("formula")[2], "2^61-1");
    let record = desk.read("site/archive.json").replace("2^61-1", "2^67-1");
    desk.write("site/archive.json", record);
    desk.publish("m31.cbor").bytes();
    assert!(!desk.read("site/index.html").contains("2^67-1"));
}

#[test]
fn another_run_adds_to_the_site_and_keeps_what_it_did_not_write() {
    let desk = Desk::new();
    desk.write("site/CNAME", "mine");
    desk.write("site/certificates/mine.txt", "mine");
    desk.run("97 -o a.cbor").bytes();
    desk.publish("a.cbor --title Mine --formula 100-3").bytes();
    let first = contents(&desk.path("site"));
    desk.publish("a.cbor").fails(0, "0 certificates added");
    assert_eq!(contents(&desk.path("site")), first);

    let empty = "e3b0c44298fc1c149afbf4c8996fb92427ae41e4649b934ca495991b7852b855";
    desk.write("site/empty", "");
    desk.write(
        "site/SHA256SUMS",
        desk.read("site/SHA256SUMS") + empty + "  empty\n",
    );
    fs::remove_file(desk.path("a.cbor")).unwrap();
    desk.run("101 -o b.cbor").bytes();
    desk.run("97 --note again -o c.cbor").bytes();
    desk.publish(".").fails(0, "lists 2 primes");
    assert_eq!(desk.listed("name"), ["b.cbor", "a.cbor", "c.cbor"]);
    assert_eq!((desk.rows(), desk.summed()), (3, 3 + 3 + 1));
    let index = desk.read("site/index.html");
    assert!(index.contains("<h1>Mine</h1>") && index.contains(">100-3<"));
    assert_eq!(
        desk.read("site/CNAME") + &desk.read("site/certificates/mine.txt"),
        "minemine"
    );
}

#[test]
fn a_file_of_somebody_else_is_never_replaced() {
    for name in ["index.html", "verify.html", "SHA256SUMS", "archive.json"] {
        let desk = Desk::new();
        desk.take("tests/archive/v1-small.cbor", "a.cbor");
        desk.write(&format!("site/{name}"), "mine");
        let before = contents(&desk.path("site"));
        desk.publish("a.cbor").fails(2, name);
        assert_eq!(contents(&desk.path("site")), before);
    }
    let desk = Desk::new();
    desk.take("tests/archive/v1-small.cbor", "a.cbor");
    let file = "site/certificates/p19-47df07ba59171292.cbor";
    desk.write(file, "mine");
    desk.publish("a.cbor").fails(2, file);
    assert_eq!(desk.read(file), "mine");
}

#[test]
fn a_changed_certificate_is_reported_until_it_is_mended_or_removed() {
    let desk = Desk::new();
    desk.run("101 -o a.cbor").bytes();
    desk.run("97 -o b.cbor").bytes();
    desk.publish("a.cbor b.cbor").bytes();
    let file = format!("site/{}", desk.listed("file")[0]);
    desk.write(&file, "changed");
    for _ in 0..2 {
        desk.publish("b.cbor")
            .fails(1, &format!("{file} has changed"));
        assert_eq!(
            (desk.rows(), desk.summed(), &*desk.read(&file)),
            (1, 4, "changed")
        );
    }
    desk.publish("a.cbor").bytes();
    assert_eq!((desk.rows(), desk.summed()), (2, 5));
    fs::remove_file(desk.path(&file)).unwrap();
    desk.publish("b.cbor").fails(0, "is gone");
    assert_eq!((desk.rows(), desk.summed()), (1, 4));
    assert_eq!(contents(&desk.path("site/offline")).len(), 1);
}

#[test]
fn runs_that_start_together_lose_nothing() {
    let desk = &Desk::new();
    std::thread::scope(|scope| {
        for p in [2, 3, 5, 7] {
            desk.run(&format!("{p} -o {p}.cbor")).bytes();
            scope.spawn(move || desk.publish(&format!("{p}.cbor")).bytes());
        }
    });
    assert_eq!((desk.rows(), desk.summed()), (4, 7));
}

#[test]
fn the_first_kind_of_record_still_opens() {
    let desk = Desk::new();
    let file = "certificates/p19-47df07ba59171292.cbor";
    desk.take("tests/archive/v1-small.cbor", &format!("site/{file}"));
    desk.take("tests/web/archive-1.json", "site/archive.json");
    desk.run("97 -o a.cbor").bytes();
    desk.publish("a.cbor").bytes();
    assert_eq!(desk.listed("formula"), ["2^61-1", "-"]);
}
