//! `ecprove family`: its survivors, its residues and its estimate.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use ecprove::{Integer, evaluate};
use ecprove_tests::gp;

use crate::family::{FAMILIES, MODEL, family, indices, rows};

const SHORT: &str = "--iota (1+sqrt(-7))/2 --gamma 2 --n 2..60";

pub fn survivors(directory: &Path, options: &str) -> Vec<Integer> {
    let text = family(directory, &format!("{options} --survivors -")).text();
    text.lines().map(|line| evaluate(line).unwrap().0).collect()
}

/// The residue as GMP has it.
pub fn res64(n: &Integer) -> String {
    let residue = Integer::from(3).pow_mod(&Integer::from(n - 1), n).unwrap();
    format!("{:016X}", residue.to_u64_wrapping())
}

#[test]
fn a_candidate_is_struck_just_if_pari_finds_its_factor() {
    // Inert primes are used below 128.
    let visit = "visit = N -> my(struck = 0); forprime(p = 2, 5000, \
                 if(N % p == 0 && N != p && (p < 128 || kronecker(w.disc, p) != -1), struck = 1; break)); \
                 if(!struck, print(N));";
    for (options, model) in FAMILIES {
        let directory = tempfile::tempdir().unwrap();
        let left = survivors(directory.path(), &format!("{options} --sieve-to 5000"));
        assert!(left.len() > 5, "{options}");
        assert_eq!(
            Vec::from_iter(left.iter().map(Integer::to_string)).join("\n"),
            gp(&format!("{MODEL}\n{visit}\nw = quadgen({model}")),
            "{options}"
        );
    }
}

#[test]
fn each_survivor_has_a_row_with_the_residue_that_gmp_gives() {
    let long = [
        "--iota (1+sqrt(-7))/2 --gamma 2 --n 4060..4160",
        "--iota 2+I --gamma 4..12 --n 4400..4410",
        "--iota 2+3*sqrt(-17) --k 3 --gamma 1..30 --n 1400",
    ];
    let short = [2, 4, 6, 9, 10].map(|i| FAMILIES[i].0);
    for options in short.into_iter().chain(long) {
        for backend in ["auto", "gmp"] {
            let directory = tempfile::tempdir().unwrap();
            let options = format!("{options} --backend {backend} --sieve-to 3000");
            let numbers = survivors(directory.path(), &options);
            let found = family(
                directory.path(),
                &format!("{options} --no-verify --residues r.tsv"),
            )
            .text();
            let table = fs::read_to_string(directory.path().join("r.tsv")).unwrap();
            let table = table.strip_prefix("gamma\tn\tres64\n").unwrap();
            let residues =
                Vec::from_iter(table.lines().map(|row| row.rsplit('\t').next().unwrap()));
            assert!(!numbers.is_empty(), "{options}");
            assert_eq!(
                residues,
                Vec::from_iter(numbers.iter().map(res64)),
                "{options}"
            );
            for row in found.lines().skip(1).filter(|row| row.contains("\tcm\t")) {
                let place = Vec::from_iter(row.split('\t').take(2)).join("\t");
                assert!(table.contains(&format!("{place}\t0000000000000001\n")));
            }
        }
    }
}

/// 3 divides its own base, and 121 and 1891 are pseudoprimes to it.
#[test]
fn the_least_primes_are_found_and_a_pseudoprime_is_not() {
    let directory = tempfile::tempdir().unwrap();
    for (options, model) in [
        (
            "--iota (1+sqrt(-7))/2 --gamma -60..60 --n 2..4",
            "w = quadgen(-7); a = w",
        ),
        (
            "--iota 1+sqrt(-2) --gamma -60..60 --n 2..4",
            "w = quadgen(-8); a = 1 + w",
        ),
        (
            "--iota (1+sqrt(-11))/2 --gamma -60..60 --n 2..4",
            "w = quadgen(-11); a = w",
        ),
    ] {
        let found = rows(directory.path(), &format!("{options} --sieve-to 3"));
        let found = Vec::from_iter(
            found
                .iter()
                .map(|row| evaluate(&row[5]).unwrap().0.to_string()),
        );
        let walk =
            "for(n = 2, 4, for(g = -60, 60, N = norm(g*a^n + 1); if(g && isprime(N), print(N))))";
        assert_eq!(found.join("\n"), gp(&format!("{model}; {walk}")));
    }
}

#[test]
fn shards_share_out_the_survivors() {
    let directory = tempfile::tempdir().unwrap();
    let options = "--iota 2+3*sqrt(-17) --k 3 --digits 60 --gamma 1..5000 --sieve-to 10^4";
    let shard = |i| survivors(directory.path(), &format!("{options} --shard {i}/3"));
    let (parts, whole) = (
        [1, 2, 3].map(shard).concat(),
        survivors(directory.path(), options),
    );
    assert!(whole.len() > 100 && whole.iter().all(|n| n.to_string().len() == 60));
    assert_eq!(parts.len(), whole.len());
    assert_eq!(BTreeSet::from_iter(parts), BTreeSet::from_iter(whole));
}

#[test]
fn survivors_go_to_a_file_that_batch_reads_and_nothing_is_tested() {
    let directory = tempfile::tempdir().unwrap();
    let run = family(
        directory.path(),
        &format!("{SHORT} --sieve-to 10^7 --survivors left.txt"),
    );
    assert!(run.stderr.contains("survivors, in"), "{run:?}");
    assert_eq!(run.text(), "");
    let run = crate::ecprove_in(directory.path(), &["batch", "left.txt", "--out", "proved"]);
    assert!(run.stderr.contains("15 lines: 14 prime"), "{run:?}");
    let names = fs::read_dir(directory.path().join("out")).unwrap();
    assert!(
        names
            .map(|file| file.unwrap().path())
            .all(|path| path.extension().unwrap() == "sieve")
    );
    family(directory.path(), &format!("{SHORT} --survivors no/such"))
        .fails(2, "cannot write no/such");
}

#[test]
fn a_table_is_mended_or_refused() {
    let search = |table: &[u8]| {
        let directory = tempfile::tempdir().unwrap();
        let path = directory.path().join("r.tsv");
        fs::write(&path, table).unwrap();
        let run = family(directory.path(), &format!("{SHORT} --residues r.tsv"));
        (run, fs::read_to_string(&path).unwrap())
    };
    let (_, whole) = search(b"");
    // Cut short in the header, in a row, and just before a row's end.
    let second_row_end = whole.match_indices('\n').nth(2).unwrap().0;
    for length in [3, 13, 14, second_row_end - 1, second_row_end, whole.len()] {
        assert_eq!(search(&whole.as_bytes()[..length]).1, whole);
    }
    assert_eq!(search(format!("{whole}2\t6\0\0").as_bytes()).1, whole);
    let saved_on_windows = format!("\u{feff}{}", whole.to_lowercase().replace('\n', "\r\n"));
    let (run, after) = search(saved_on_windows.as_bytes());
    assert_eq!((run.code, after), (0, saved_on_windows));

    for (table, message) in [
        ("my notes".into(), "r.tsv is not a table of residues"),
        ("my\nnotes\n".into(), "r.tsv is not a table of residues"),
        (
            whole.replacen("0000000000000001", "1", 1),
            "line 2 of r.tsv",
        ),
        (format!("{whole}# checked"), "is not gamma, n and 16"),
    ] {
        let (run, after) = search(table.as_bytes());
        assert!(run.code == 2 && run.stderr.contains(message), "{run:?}");
        assert_eq!(after, table);
    }
    let directory = tempfile::tempdir().unwrap();
    for name in ["-", "/dev/stdout", "/dev/null"] {
        family(directory.path(), &format!("{SHORT} --residues {name}"))
            .fails(2, "an ordinary file");
    }
    assert_eq!(
        indices(&rows(directory.path(), &format!("{SHORT} --count 2"))),
        "2 3"
    );
    let late = family(directory.path(), &format!("{SHORT} --residues late.tsv"));
    assert!(late.stderr.contains("has no rows for the part"), "{late:?}");
}

#[test]
fn a_double_check_names_each_difference_and_loses_no_prime() {
    let options = "--iota (1+sqrt(-7))/2 --gamma 2 --n 2..200 --sieve-to 1000";
    let (first, second) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let found = family(first.path(), &format!("{options} --residues r.tsv")).text();
    let table = fs::read_to_string(first.path().join("r.tsv")).unwrap();
    let composite = table.lines().skip(1).find(|row| !row.ends_with("00001"));
    let (composite, rows) = (composite.unwrap(), table.lines().count() - 1);
    let place = composite.rsplit_once('\t').unwrap().0;
    let lost = "2\t147\t0000000000000001\n";
    let changed = table
        .replace(composite, &format!("{place}\t00000000DEADBEEF"))
        .replace("\t170\t0000000000000001", "\t170\t00000000000000F1")
        .replace(lost, "2\t152\t0123456789ABCDEF\n");
    let path = second.path().join("r.tsv");
    fs::write(&path, &changed).unwrap();

    let run = family(second.path(), &format!("{options} --residues r.tsv"));
    assert_eq!(
        (run.code, &run.stdout[..]),
        (2, found.as_bytes()),
        "{run:?}"
    );
    for message in [
        "but r.tsv says 00000000DEADBEEF",
        "n = 170 has the residue 0000000000000001 (a probable prime's), but r.tsv says",
        &format!(
            "{} rows agreed, 2 differed, 1 not tested again, 1 added",
            rows - 3
        ),
        "r.tsv differs from this search in 2 rows",
    ] {
        assert!(run.stderr.contains(message), "{message}: {run:?}");
    }
    assert_eq!(fs::read_to_string(&path).unwrap(), changed + lost);

    // A later run has no test left to do, and names the differences until their rows are mended.
    let again = || family(second.path(), &format!("{options} --residues r.tsv"));
    let run = again();
    let warnings = run.stderr.matches("but r.tsv says").count();
    assert_eq!((run.code, warnings), (2, 2), "{run:?}");
    fs::write(&path, &table).unwrap();
    assert_eq!(again().text(), found);

    let merged = table.replace(
        composite,
        &format!("{place}\t00000000DEADBEEF\n{composite}"),
    );
    let third = tempfile::tempdir().unwrap();
    fs::write(third.path().join("r.tsv"), merged).unwrap();
    let run = family(third.path(), &format!("{options} --residues r.tsv"));
    assert!(run.code == 2 && run.stderr.contains("in 1 row"), "{run:?}");
}

#[test]
fn the_table_of_another_family_gains_no_row() {
    let directory = tempfile::tempdir().unwrap();
    let search = |options: &str| {
        let options = format!("{options} --gamma 1..30 --no-verify --residues r.tsv");
        let run = family(directory.path(), &options);
        (run, fs::read(directory.path().join("r.tsv")).unwrap())
    };
    let (_, table) = search("--iota 2+3*sqrt(-17) --k 3 --n 30..40");
    for other in [
        "--iota 2+3*sqrt(-17) --k 13 --n 30..40",
        "--iota 2+3*sqrt(-17) --k 3 --root 144 --n 50..51",
        "--iota 2+I --n 90..99",
    ] {
        let (run, after) = search(other);
        run.fails(2, "r.tsv is of another family");
        assert_eq!(after, table);
    }
    let (run, after) = search("--iota 2+3*sqrt(-17) --k 3 --n 41..43");
    assert!(run.code == 0 && after.len() > table.len(), "{run:?}");
}

#[test]
fn survivors_replace_nothing_but_survivors() {
    let directory = tempfile::tempdir().unwrap();
    family(directory.path(), &format!("{SHORT} --residues r.tsv")).text();
    fs::write(directory.path().join("out/list"), "norm(2+I)\n2^127-1\n").unwrap();
    let files = fs::read_dir(directory.path().join("out")).unwrap();
    let paths = files.map(|file| file.unwrap().path());
    let paths = paths.filter(|path| path.metadata().unwrap().len() > 0);
    for path in paths.chain([directory.path().join("r.tsv")]) {
        let before = fs::read(&path).unwrap();
        let name = path.strip_prefix(&directory).unwrap().display();
        family(directory.path(), &format!("{SHORT} --survivors {name}"))
            .fails(2, "is not a list of survivors");
        assert_eq!(fs::read(&path).unwrap(), before);
    }
    let write = |bound: u32| {
        let options = format!("{SHORT} --sieve-to {bound} --survivors left.txt");
        family(directory.path(), &options).text();
        fs::read(directory.path().join("left.txt")).unwrap().len()
    };
    assert!(write(3) > write(10_000));
}

#[test]
fn a_search_goes_on_from_the_sieve_of_its_survivors() {
    let (directory, options) = (tempfile::tempdir().unwrap(), format!("{SHORT}0"));
    let left = survivors(directory.path(), &format!("{options} --sieve-to 10^7"));
    let run = family(directory.path(), &options);
    let summary = format!("after {} tests", left.len());
    assert!(run.stderr.contains(&summary), "{run:?}");
}

#[test]
fn a_search_first_says_what_to_expect() {
    let directory = tempfile::tempdir().unwrap();
    let first_line = |options: &str| {
        let run = family(directory.path(), options);
        run.stderr.lines().next().unwrap_or_default().to_owned()
    };
    let range = first_line(SHORT);
    assert!(
        range.starts_with("the range should hold about 1"),
        "{range}"
    );
    assert!(
        range.contains("primes in 59 candidates, and take a second or so"),
        "{range}"
    );
    let digits = first_line("--iota 2+I --digits 100 --count 2");
    assert!(digits.starts_with("2 primes should take about"), "{digits}");
    let vast = first_line("--iota 2+I --gamma 2..10^40 --n 9..10^6 --count 1");
    assert!(
        vast.contains("years on") && vast.contains("; 1 prime should take"),
        "{vast}"
    );
    let endless = first_line("--iota 2+I --gamma 2..10^400 --n 9..10^6 --count 1");
    assert!(endless.starts_with("1 prime should take"), "{endless}");
    let even = first_line("--iota 2+I --n 9..50");
    assert!(even.contains("a sample has a small factor"), "{even}");
    assert_eq!(first_line("--iota 2+I --n 1..50 --quiet"), "");
}

/// The weighted transform is the shorter, the shorter γ is.
#[test]
fn a_number_of_digits_takes_the_shortest_gammas_first() {
    let directory = tempfile::tempdir().unwrap();
    rows(
        directory.path(),
        "--iota 2+3*sqrt(-17) --digits 300 --count 3 --residues r.tsv",
    );
    let table = fs::read_to_string(directory.path().join("r.tsv")).unwrap();
    let gamma = |row: &str| row.split('\t').next().unwrap().parse::<u32>().unwrap();
    let gammas = Vec::from_iter(table.lines().skip(1).map(gamma));
    assert!(
        gammas.len() > 20 && gammas.is_sorted() && gammas[0] < 500,
        "{gammas:?}"
    );
}
