//! `ecprove family`.

use std::collections::BTreeSet;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::Path;
use std::process::Stdio;

use ecprove::evaluate;
use ecprove_schema::Step;
use ecprove_tests::{gp, program, table};

use crate::{Run, ecprove_in, verified};

const PAPER: &str = "--iota 2+3*sqrt(-17) --k 13 --root 14";
const MINUS_7: &str = "--iota (1+sqrt(-7))/2 --gamma 2 --n 2..1500";
const MINUS_7_PRIMES: &str = "2 3 4 5 7 9 10 17 18 28 38 49 53 60 63 65 77 84 87 100 109 147 170 \
                              213 235 287 319 375 467 489 494 543 643 684 725 1129 1428";

pub fn arguments(options: &str) -> Vec<&str> {
    ["family", "--out", "out"]
        .into_iter()
        .chain(options.split(' '))
        .collect()
}

pub fn family(directory: &Path, options: &str) -> Run {
    ecprove_in(directory, &arguments(options))
}

/// The rows of a search, each checked against its certificate.
#[track_caller]
pub fn rows(directory: &Path, options: &str) -> Vec<Vec<String>> {
    let text = family(directory, options).text();
    let rows = text.strip_prefix("gamma\tn\tdigits\tmethod\tfile\texpression\n");
    let check = |line: &str| {
        let row: Vec<_> = line.split('\t').map(str::to_owned).collect();
        let certificate = verified(&fs::read(directory.join(&row[4])).unwrap());
        assert_eq!(evaluate(&row[5]).unwrap().0, certificate.n, "{line}");
        assert_eq!(certificate.n.to_string().len().to_string(), row[2]);
        let is_cm = matches!(certificate.steps.first(), Some(Step::Cm(_)));
        assert_eq!(row[3].starts_with("cm"), is_cm);
        row
    };
    rows.expect("a header").lines().map(check).collect()
}

fn fresh(options: &str) -> Vec<Vec<String>> {
    rows(tempfile::tempdir().unwrap().path(), options)
}

pub fn indices(rows: &[Vec<String>]) -> String {
    Vec::from_iter(rows.iter().map(|row| row[1].as_str())).join(" ")
}

#[test]
fn the_family_of_the_paper_has_exactly_the_known_primes() {
    let found = fresh(&format!("{PAPER} --gamma 1..30 --n 10..100"));
    assert!(found.iter().all(|row| row[3] == "cm"));
    let (mut found, mut known): (Vec<_>, _) = (
        found.iter().map(|row| row[..3].to_vec()).collect(),
        table("family-d68-k13.tsv"),
    );
    found.sort();
    known.sort();
    assert_eq!(found, known);
}

#[test]
fn two_shards_together_give_the_published_primes() {
    let directory = tempfile::tempdir().unwrap();
    let shard = |i| rows(directory.path(), &format!("{MINUS_7} --shard {i}/2"));
    let (first, second) = (shard(1), shard(2));
    assert!(first.len() > 9 && second.len() > 9);
    let mut both = [first, second].concat();
    both.sort_by_key(|row| row[1].parse::<u32>().unwrap());
    assert_eq!(indices(&both), MINUS_7_PRIMES);
}

#[test]
fn a_base_of_composite_norm_gives_the_published_primes() {
    let found = fresh("--iota (1+sqrt(-15))/2 --gamma -4 --n 3..1000");
    assert_eq!(indices(&found), "3 5 9 15 25 89 123 167 197");
}

/// Lifts in the q-adic numbers, and finds the least element by walking the lattice.
pub const MODEL: &str = "
lifted(iota, k, root, n) = my(f = factor(norm(iota)), b = Mod(0, 1)); \
  for(i = 1, #f~, my(q = f[i,1], e = f[i,2]*n); \
    b = chinese(b, Mod(truncate(teichmuller(root + O(q^(e + 1)))), q^e))); \
  if(k == 1, 1, lift(b));
least(b, a, w) = my(z = b/a, best = b); \
  for(i = -3, 3, for(j = -3, 3, my(c = b - a*(round(real(z)) + i + (round(imag(z)) + j)*w)); \
    if(norm(c) < norm(best), best = c))); best;
walk(w, iota, k, root, gammas, low, high) = for(n = low, high, \
  my(b = least(lifted(iota, k, root, n), iota^n, w)); \
  foreach(gammas, g, if(g, visit(norm(g*iota^n + b)))));
visit = N -> if(isprime(N), print(N));";

/// The options of each search, and the end of a script that visits the same candidates.
pub const FAMILIES: [(&str, &str); 12] = [
    (
        "--iota 5+6*I --k 5 --gamma -60..60 --n 1..7",
        "-4); walk(w, 5+6*w, 5, 9, [-60..60], 1, 7)",
    ),
    (
        "--iota (7+sqrt(-3))/2 --k 4 --root 8 --gamma 1..40 --n 1..20",
        "-3); walk(w, 3+w, 4, 8, [1..40], 1, 20)",
    ),
    (
        "--iota (19+sqrt(-3))/2 --k 3 --gamma 1..40 --n 1..12",
        "-3); walk(w, 9+w, 3, 9, [1..40], 1, 12)",
    ),
    (
        "--iota 2+3*sqrt(-5) --k 3 --gamma 1..40 --n 1..14",
        "-20); walk(w, 2+3*w, 3, 2, [1..40], 1, 14)",
    ),
    (
        "--iota 2+I --gamma 1+I --n 1..90",
        "-4); walk(w, 2+w, 1, 1, [1+w], 1, 90)",
    ),
    (
        "--iota 2+I --gamma 10^20..10^20+400 --n 3",
        "-4); walk(w, 2+w, 1, 1, [10^20..10^20+400], 3, 3)",
    ),
    (
        "--iota (1+sqrt(-7))/2 --gamma -9..9 --n 3..60",
        "-7); walk(w, w, 1, 1, [-9..9], 3, 60)",
    ),
    (
        "--iota (1+sqrt(-11))/2 --gamma 3 --n 3..400",
        "-11); walk(w, w, 1, 1, [3], 3, 400)",
    ),
    (
        "--iota 2+3*sqrt(-17) --gamma 1..12 --n 1..50",
        "-68); walk(w, 2+3*w, 1, 1, [1..12], 1, 50)",
    ),
    (
        "--iota 2+3*sqrt(-17) --k 3 --gamma -15..15 --n 1..40",
        "-68); walk(w, 2+3*w, 3, 12, [-15..15], 1, 40)",
    ),
    (
        "--iota 2+3*sqrt(-17) --k 13 --gamma 1..30 --n 1..30",
        "-68); walk(w, 2+3*w, 13, 14, [1..30], 1, 30)",
    ),
    (
        "--iota 7+2*I --k 13 --gamma 1..20 --n 1..25",
        "-4); walk(w, 7+2*w, 13, 10, [1..20], 1, 25)",
    ),
];

#[test]
fn other_families_agree_with_pari() {
    for (options, model) in FAMILIES {
        let number = |row: &Vec<String>| evaluate(&row[5]).unwrap().0.to_string();
        let found = Vec::from_iter(fresh(options).iter().map(number));
        assert!(found.len() > 2, "{options}");
        assert_eq!(
            found.join("\n"),
            gp(&format!("{MODEL}\nw = quadgen({model}")),
            "{options}"
        );
    }
}

#[test]
fn digits_and_count_give_that_many_primes_of_that_size() {
    let directory = tempfile::tempdir().unwrap();
    let search = |rest| {
        rows(
            directory.path(),
            &format!("--iota 2+3*sqrt(-17) --k 3 {rest}"),
        )
    };
    let (five, one) = (search("--digits 90 --count 5"), search("--digits 90"));
    assert_eq!(BTreeSet::from_iter(five.iter().map(|row| &row[4])).len(), 5);
    assert!(five.iter().all(|row| row[2] == "90" && row[3] == "cm"));
    assert_eq!(one, five[..1]);
    assert_eq!(search("--digits 90 --count 9")[..5], five);
    assert_eq!(search("--digits 90 --n 30")[0][1..3], ["30", "90"]);

    let gamma = &five[4][0];
    assert_eq!(
        search(&format!("--digits 90 --gamma {gamma}..{gamma}")),
        five[4..]
    );

    let exhausted = family(directory.path(), "--iota 2+I --digits 3 --count 99");
    assert_eq!(exhausted.code, 1);
    assert!(
        exhausted.stderr.contains("of the 99 wanted"),
        "{exhausted:?}"
    );
}

#[test]
fn a_killed_search_resumes() {
    let directory = tempfile::tempdir().unwrap();
    // This search would take hours, so the kill always comes first.
    let options = "--iota (1+sqrt(-7))/2 --gamma 2 --n 2..200000";
    let mut command = program("ecprove");
    command.current_dir(&directory).args(arguments(options));
    let mut child = command.stdout(Stdio::piped()).spawn().unwrap();
    let mut printed = BufReader::new(child.stdout.take().unwrap()).lines();
    let first_rows = Vec::from_iter(printed.by_ref().take(11).map(Result::unwrap));
    let progress = loop {
        let files = fs::read_dir(directory.path().join("out")).unwrap();
        let mut paths = files.map(|file| file.unwrap().path());
        if let Some(path) = paths.find(|path| path.extension().is_some_and(|e| e == "progress")) {
            break path;
        }
        assert!(child.try_wait().unwrap().is_none());
        std::thread::sleep(std::time::Duration::from_millis(20));
    };
    let second = family(directory.path(), options);
    child.kill().unwrap();
    child.wait().unwrap();
    second.fails(2, "another run is writing");

    let few = family(directory.path(), &format!("{options} --count 10"));
    assert!(
        few.stderr.contains("resuming from") && few.stderr.contains("after 0 tests"),
        "{few:?}"
    );
    assert_eq!(Vec::from_iter(few.text().lines()), first_rows);
    let all = format!("{options} --count 37");
    assert_eq!(indices(&rows(directory.path(), &all)), MINUS_7_PRIMES);

    let damaged = fs::read_to_string(&progress)
        .unwrap()
        .replace("done ", "done 1");
    fs::write(&progress, &damaged).unwrap();
    family(directory.path(), &all).fails(2, ".progress is damaged");
    assert_eq!(fs::read_to_string(&progress).unwrap(), damaged);
}

/// Every release must resume from this file, and must keep this shard's share of the candidates.
#[test]
fn version_1_of_the_progress_file_and_the_shards_stays_as_it_is() {
    const SAVED: &str = "ecprove family 1
search --iota (1+sqrt(-7))/2 --k 1 --root 1 --gamma 2..2 --n 2..60 --shard 2/3
done 55 2
found 3 2
found 4 2
found 18 2
found 38 2
found 53 2
sha256 32ebb905987d7b60fc3f4a83e95e1ba368db7ce275008b66c0e688878fb2c51d
";
    let options = "--iota (1+sqrt(-7))/2 --gamma 2 --n 2..60 --shard 2/3";
    assert_eq!(indices(&fresh(options)), "3 4 18 38 53");
    let directory = tempfile::tempdir().unwrap();
    fs::create_dir(directory.path().join("out")).unwrap();
    fs::write(
        directory
            .path()
            .join("out/family-c68167021ef30db6.progress"),
        SAVED,
    )
    .unwrap();
    let run = family(directory.path(), options);
    assert!(
        run.stderr.contains("resuming from") && run.stderr.contains("5 primes"),
        "{run:?}"
    );
}

#[test]
fn impossible_parameters_get_advice() {
    let directory = tempfile::tempdir().unwrap();
    for (options, advice) in [
        (
            "--iota 2+3*sqrt(-17) --k 5 --n 9",
            "would work: 1, 2, 3, 4, 6, 12, 13, 26, 39, 52",
        ),
        (
            "--iota 2+I --k 3 --n 9",
            "so would this --k with --iota 1+6*sqrt(-1)",
        ),
        ("--iota 2+3*sqrt(-17) --k 0 --n 9", "would work: 1, 2, 3"),
        (
            "--iota 2+3*sqrt(-17) --k 13 --root 15 --n 9",
            "would work: 14, 16, 39",
        ),
        (
            "--iota 2+3*sqrt(-17) --root 14 --n 9",
            "would work with --k 13",
        ),
        (
            "--iota 1+I --n 9",
            "not split: 2 divides its norm and the discriminant; in this field, 1+2*sqrt(-1) would work",
        ),
        ("--iota 6+3*I --n 9", "not split: it is a multiple of 3"),
        ("--iota I --n 9", "it is a unit"),
        ("--iota 7 --n 9", "imaginary quadratic integer"),
        ("--iota 1+sqrt(2) --n 9", "imaginary quadratic integer"),
        ("--iota 2+I --gamma sqrt(-2) --n 9", "same field"),
        ("--iota 2+I --gamma 0 --n 9", "must not be 0"),
        ("--iota 2+I --n 9..3", "3..9 would work"),
        ("--iota 2+I --n 3..", "two ends"),
        ("--iota 2+I --n 10-100", "as 10..100"),
        ("--iota 2+I --n 1..10^12", "would work"),
        ("--iota 2+I --n 200 --digits 100", "at most 143 would work"),
        ("--iota 2+I --n 9 --shard 0/2", "1/2 and 2/2"),
        (
            "--iota 2+I --n 9 --sieve-to 2",
            "at least 3, and below 2^52",
        ),
        (
            "--iota 2+I --n 9 --sieve-to 2^52",
            "at least 3, and below 2^52",
        ),
        (
            "--iota 2+I --digits 9 --survivors s",
            "such as --gamma 1..10000",
        ),
        (
            "--iota 2+I --n 9 --survivors s --count 1",
            "cannot be used with",
        ),
    ] {
        family(directory.path(), options).fails(2, advice);
    }
    assert!(!directory.path().join("out").exists());
}
