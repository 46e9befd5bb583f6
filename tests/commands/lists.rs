//! Lists in the forms that people keep.

use std::fs;

use ecprove::{Integer, evaluate, read_list};
use ecprove_tests::{project, table};

use crate::{ecprove_in, feed, verified};

/// The numbers of a list that has no fault.
#[track_caller]
pub fn numbers(text: &str, column: Option<&str>) -> Vec<Integer> {
    let items = read_list(text.as_bytes(), column).expect(text);
    items.into_iter().collect::<Result<_, _>>().expect(text)
}

/// Why a whole list is refused.
#[track_caller]
pub fn refusal(text: &str, column: Option<&str>) -> String {
    read_list(text.as_bytes(), column)
        .expect_err(text)
        .to_string()
}

/// Each case has its numbers as formulas between spaces, with `?` for one that must not be read.
#[track_caller]
pub fn all_read_as(cases: &[(&str, &str)], column: Option<&str>) {
    let wrong = cases.iter().filter_map(|&(text, meant)| {
        let meant = Vec::from_iter(meant.split(' ').map(|text| Some(evaluate(text).ok()?.0)));
        let items = read_list(text.as_bytes(), column);
        let values = |items: &Vec<Result<Integer, _>>| {
            Vec::from_iter(items.iter().map(|item| item.clone().ok()))
        };
        (items.as_ref().map(values) != Ok(meant)).then(|| format!("{text:?}: {items:?}\n"))
    });
    assert_eq!(String::from_iter(wrong), "");
}

#[test]
fn each_sample_gives_its_primes_or_is_refused() {
    let rows = table("lists/expected.tsv");
    assert_eq!(rows.len(), 19);
    for row in rows {
        let directory = tempfile::tempdir().unwrap();
        let list = project("tests/data/lists").join(&row[0]);
        let run = ecprove_in(
            directory.path(),
            &["batch", list.to_str().unwrap(), "--out", "."],
        );
        let paths = fs::read_dir(&directory)
            .unwrap()
            .map(|file| file.unwrap().path());
        let certificates = paths.filter(|path| !path.ends_with("index.csv"));
        let mut proved =
            Vec::from_iter(certificates.map(|path| verified(&fs::read(path).unwrap()).n));
        let mut primes = Vec::from_iter(
            row[2]
                .split_whitespace()
                .map(|n| n.parse::<Integer>().unwrap()),
        );
        proved.sort();
        primes.sort();
        assert_eq!(proved, primes, "{}: {run:?}", row[0]);
        assert_eq!(run.code == 2, row[1] == "required", "{}: {run:?}", row[0]);
    }
}

#[test]
fn lists_of_one_number_a_line_keep_their_meaning() {
    all_read_as(
        &[
            ("1 000 003\n2 000 003\n3 000 017", "1000003 2000003 3000017"),
            ("997\n1,009\n1,103\n65,537", "997 1009 1103 65537"),
            ("1,009\n1,013\n1,019", "1009 1013 1019"),
            ("2,147,483,647\n1,299,709", "2147483647 1299709"),
            ("97,\n101,\n103;", "97 101 103"),
            ("p: 97\nq: 101\nr = 2^7 - 1", "97 101 127"),
            ("2^7 - 1\n3 * 2^6 + 1\n100 - 3\n31# +1", "127 193 97 31#+1"),
            ("Phi(3,2)\nPhi(5, 2)\nC(5,2)+1", "7 31 11"),
            ("$3\\cdot 2^{6} + 1$\n$2^{7} - 1$", "193 127"),
            ("97 // a, b\n101 # c; d\n(10**19-1) // 9", "97 101 R(19)"),
            ("Top 2 primes\n2024-01-06\nprime\n97\n101", "97 101"),
            ("104,729\n1,299,709\n15,485,863", "104729 1299709 15485863"),
            ("Primes, sorted\n1,009\n1,013\n1,019", "1009 1013 1019"),
            ("%1 = \x1b[0;36m97\x1b[0m\n%2 = 101", "97 101"),
            ("- 97\n- 101", "97 101"),
            ("97\n27 103\n101\n2^521-1 157\n103", "97 ? 101 ? 103"),
            ("97\n2^127 -\n1\n101", "97 ? ? 101"),
            ("2^127 -\n1", "M127"),
            ("prime:\n  00:01:\n  00:01", "65537"),
            ("1000000000000000003\n97", "10^18+3 97"),
            (
                "Prime factors of 2^67-1\n193707721\n761838257287",
                "193707721 761838257287",
            ),
            ("Primes of the form n^2+1\n2\n5\n17", "2 5 17"),
            ("prime\n#NUM!\n97", "? 97"),
            ("p = 2^127-1\ndigits = 39", "M127 ?"),
            ("97\n101\n101 is the largest prime here", "97 101 ?"),
            ("9 514229", "?"),
            ("3 209", "?"),
        ],
        None,
    );
}

#[test]
fn a_table_is_read_where_its_column_is_plain() {
    all_read_as(
        &[
            ("# A000040\n0 2\n1 -3\n2 5\n\n", "2 -3 5"),
            ("Prime numbers\n1 2\n2 3\n3 5", "2 3 5"),
            ("Table 1\n26 101\n27 103", "101 103"),
            ("168 997\n169 1,009\n170 1,013", "997 1009 1013"),
            ("1. 97\n2. 101\n3. 103", "97 101 103"),
            ("24: 89\n25: 97\n26: 101", "89 97 101"),
            ("1 - 97\n2 - 101\n3 - 103", "97 101 103"),
            ("26,101\n27,103\n28,107", "101 103 107"),
            (
                "sep=;\nPrimes, 2024;\n\"n\";\"a(n)\"\n5;\"11\"\n9;\"65,537\"",
                "11 65537",
            ),
            (",prime,digits\n0,97,2\n1,=\"1000003\",7", "97 1000003"),
            ("n,is_prime\n97,1\n91,0", "97 91"),
            ("exponent,prime\n3,7\n5,31\n7,127", "7 31 127"),
            ("k,n,formula\n3,6,3*2^6+1\n5,7,5*2^7+1", "193 641"),
            (
                "name,prime,found\n\"Euler, L.\",\"Phi(31,2)\",1772-01-06\nx,Phi(3,2),",
                "M31 7",
            ),
            (
                "prime,note\n97,\"two\n5,7 lines\"\n101,http://a.b/c",
                "97 101",
            ),
            (
                "| n | prime |\n|--|--|\n| 1 | 2^7 - 1 |\n| 2 | `97` |",
                "127 97",
            ),
            ("n & p \\\\\n1 & $2^{7}-1$ \\\\\n2 & 97 \\\\", "127 97"),
            ("name prime\nsmall 97\nlarge 1000003", "97 1000003"),
            ("\t97\nb\t101", "97 101"),
            ("1;1 103\n2;65 537", "1103 65537"),
            ("#N/A\t2\n2\t3\n3\t5\n4\t13", "2 3 5 13"),
            ("2^521-1 157\n2^607-1 183", "M521 M607"),
            ("2147483647,10\n2305843009213693951,19", "M31 M61"),
            (
                "THE LIST (on Sat May 16 2015)\n----- ----\n rank description digits who year comment\n----- ----\n 6 2^127-1 39 G1 1876 Mersenne 12\n 7e Phi(3,-6^4) 7 L4561 2023 Unique, odd",
                "M127 Phi(3,-6^4)",
            ),
            (
                "The First 9 Primes\n(the 9th is 23)\n2 3 5 7 11\n13 17 19 23\nEnd.",
                "2 3 5 7 11 13 17 19 23",
            ),
            ("[2, 3, 5, 7]", "2 3 5 7"),
            ("prime,year\n97,1999\n101,2003", "97 101"),
            (
                "name,prime\nA,97\nname,prime\nB,\nC,101\nSource: me",
                "97 ? 101 ?",
            ),
            (
                "index,prime\n1,97\n2,1,009\n3,\n4,1.7E+38\n5,101\nTotal,198",
                "97 ? ? ? 101 ?",
            ),
            ("1 97\n2 1 009\n3 101\n103\n4 107", "97 ? 101 ? 107"),
        ],
        None,
    );
}

#[test]
fn the_column_option_settles_a_table() {
    let pairs = "p,Q\n101,103\n107,109";
    all_read_as(
        &[
            (pairs, "103 109"),
            ("9 514229", "514229"),
            ("3 189\n3 201", "189 201"),
        ],
        Some("2"),
    );
    all_read_as(&[(pairs, "103 109"), ("q\n97", "97")], Some("q"));
    all_read_as(
        &[(pairs, "101 103 107 109"), ("4, 6, 9", "4 6 9")],
        Some("all"),
    );
    all_read_as(&[("2^n-1\n7\n31", "? 7 31")], Some("1"));
    for (text, column, reason) in [
        (pairs, "3", "give one of 1 (p), 2 (Q)"),
        (pairs, "r", "no such column"),
        (pairs, "0", "counted from 1"),
        ("97\n101", "2", "only one column"),
        ("ABC 2^$a-1\n7", "1", "--column is for tables"),
    ] {
        assert!(
            refusal(text, Some(column)).contains(reason),
            "{text}: {column}"
        );
    }
}

#[test]
fn sieves_and_results_stand_for_their_formulas() {
    all_read_as(
        &[
            (
                "ABC $a*2^$b$c // {number_primes,$a,1}\n3 6 +1\n3 6 -1 // 191\n3 6\n",
                "193 191 ?",
            ),
            ("abc $a#+$b | $a!-1\n5 -1\nABC F($a)\n7", "29 119 13"),
            ("ABC nextprime($a)+U($b)+p(3)\n13 15", "17+61+5"),
            (
                "ABCD $a*2^$b+1 [3 6] // Sieved to 1000 with srsieve\n2 1\n0 -4\nABCD 2^$a-1 [5]\n2",
                "193 641 41 31 127",
            ),
            (
                "ABC2 $a*10+$b\na: in { 1 5 }\nb: primes from 4 to 8",
                "15 55 17 57",
            ),
            ("ABC2 $a\na: from 9 downto 2 step -3", "9 6 3"),
            (
                "1000000:M:1:3:258\n2 7\n4\n5000:P:0:10:1\n3 3",
                "2*3^7-1 ? 3001",
            ),
            (
                "PFGW Version 4.0.1.64BIT [GWNUM 29.8]\n\nPrimality testing 3*2^6+1 [N-1, Brillhart-Lehmer-Selfridge]\nRunning N-1 test using base 5\n3*2^6+1 is prime! (0.1s+0.0s)\n2^11-1 has factors: 23\nPRP: F(7) 1/4\rF(7) is 3-PRP! (0.1s+0.0s)\n123456....789 is 3-PRP! (1.0s+0.0s)\n2^2^3+1 is 3-PRP! (0.1s+0.0s)",
                "193 2047 13 ? ?",
            ),
            (
                "3*2^6+1 is prime! (3 decimal digits)  Time : 1.2 ms.\n3*2^7+1 is not prime.  Proth RES64: 0A",
                "193 385",
            ),
        ],
        None,
    );
}

#[test]
fn a_file_with_two_readings_or_an_unread_variant_is_refused_whole() {
    let m521 = evaluate("M521").unwrap().0.to_string();
    let wrapped = format!(
        "My prime\n{}\n{}\n{}\n",
        &m521[..60],
        &m521[60..120],
        &m521[120..]
    );
    let cases = [
        ("3 189\n3 201\n3 209", "--column"),
        ("3 189\n13 82\n7 1200", "--column"),
        ("27,103", "--column"),
        ("1,009\n2,003\n3,001", "--column"),
        ("101,103\n107,109", "--column"),
        ("k,n\n1,5\n2,7\n3,8", "1 (k), 2 (n)"),
        ("prime,twin\n101,103\n107,109\n137,139", "--column"),
        ("26 101 500\n27 103 500\n28 107 600", "--column"),
        ("1,abc\n2,def\n3,ghi", "--column"),
        ("index,prime\n26,\n27,", "--column 1"),
        ("prime\n27,103\n28,107\n29,109", "--column"),
        ("Primes, sorted\n1,103\n1,109\n1,117", "--column"),
        ("1,100,003\n2,100,019\n3,100,043", "--column"),
        ("n,k\n8,5\n9,3\n10,3", "--column"),
        ("3 million\n7 million", "--column"),
        ("index,hex\n1,65\n2,67", "0x"),
        ("\"ABC 2^$a-1\"\n61\n89", "header alone"),
        ("Sieve 1000:P:1:2:257\n3 189\n4 201\n5 209", "header alone"),
        (&wrapped, "one wrapped number"),
        ("FB\n97\nF1", "0x"),
        ("3*2^n+1\n189\n201", "has a variable"),
        ("pmin=1000\n3*2^n+1\n189\n201", "a setting"),
        ("1000:T:0:2:3\n3 6", "twin"),
        ("1000:S:0:2:10\n3 6", "Sophie Germain"),
        ("1000:1:3:2:42\n3 6", "Cunningham chain"),
        ("1000:P:0:2:65\n3 7", "primorial"),
        ("1000:P:0:2:32769\n3 7", "b^n+k"),
        ("1000:P:1:2:258\n3 7", "mask"),
        ("3 189\nABC $a*2^$b+1\n3 201", "before the sieve's header"),
        ("ABC 2^n-1\n61", "$a"),
        ("ABC Sm($a)\n61", "not one that is read"),
        ("ABC 2^2^$a+1\n4", "(a^b)^c"),
        ("ABC (10^$a-1)//9\n19", "comment to PFGW"),
        ("ABC $a*2^$b$c\n3 6 1", "without a sign"),
        ("ABC $a^2+1\n-4", "negative value"),
        ("ABCD 3*2^$a+1\n12", "first value"),
        ("ABCD 3*2^$a+1 [189]\n12 1\n8", "line 2"),
        ("ABC2 $a\na: from 1 to 99999999999", "too many"),
        ("ABC2 $a+$b\na: from 1 to 9", "one line for each variable"),
        ("SCRIPT\nDIM n, 7", "SCRIPT"),
        ("1000\n003 is 3-PRP! (0.1s+0.0s)", "wrapped"),
        ("PK\x03\x04", "spreadsheet"),
        ("ABC 4^$a+1\n73", "to LLR"),
        ("DECIMAL 314159\n3\n6", "header of a sieve"),
        ("PREFIXES 314159\n3\n6", "header of a sieve"),
        ("[Worker 1]\n61\n89", "header of a sieve"),
        ("Exponents of 2^p-1\n61\n89", "has a variable"),
        ("The best is 2^127-1\n97\n101", "could be a title"),
        ("prime\n97\n101\n\nyear\n1999\n2003", "another list"),
        ("name,prime\nA,97\nname,year\nB,1999", "another table"),
        (
            &(String::from_iter((1..30).map(|n| format!("{n} 97\n"))) + "1000171 7"),
            "another table",
        ),
        ("n,c\n20,39\n21,117", "--column"),
        ("b,n\n4,19\n5,23\n6,29", "--column"),
        ("p,digits\n521,157\n607,183", "--column"),
        (
            "prime,Mersenne (base 10)\n31,2147483647\n61,2305843009213693951",
            "--column",
        ),
        ("p,prime\n1279,too long\n2203,too long", "empty or damaged"),
        (
            "p,Mersenne prime\n1279,\n2203,",
            "nothing in this header's column",
        ),
        ("1000\n0003", "one wrapped number"),
        ("0x8000000000000000\n1000000000000041", "one wrapped number"),
        (
            &format!("{}\n\n{}", &wrapped[9..], &wrapped[9..]),
            "one wrapped number",
        ),
        (&wrapped[9..].repeat(2), "one wrapped number"),
    ];
    let wrong = cases
        .iter()
        .filter_map(|(text, reason)| match read_list(text.as_bytes(), None) {
            Err(error) if error.to_string().contains(reason) => None,
            read => Some(format!("{text:?}: {read:?}\n")),
        });
    assert_eq!(String::from_iter(wrong), "");
}

/// Quadratic time would take hours.
#[test]
fn a_million_lines_are_read_in_a_bounded_memory() {
    const COUNT: u64 = 1_000_000;
    let b_file = String::from_iter((1..=COUNT).map(|n| format!("{n} {}\n", 2 * n + 1)));
    let mut limited = std::process::Command::new("sh");
    let line = "ulimit -v 1000000; exec \"$0\" batch - --dry-run --threads 1";
    limited
        .args(["-c", line])
        .arg(ecprove_tests::program("ecprove").get_program());
    let shown = crate::Run::from(ecprove_tests::pipe(&mut limited, b_file.as_bytes())).text();
    assert!(
        shown
            .lines()
            .map(|line| line.parse::<u64>().unwrap())
            .eq((1..=COUNT).map(|n| 2 * n + 1))
    );
    feed(&["eval", "-"], b_file.as_bytes()).fails(2, "ecprove batch");
}
