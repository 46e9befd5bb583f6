//! Lines and columns that are not what they seem: footers, settings, damaged cells and odd headers.

use ecprove::{evaluate, read_list};

use crate::lists::all_read_as;

#[test]
fn a_line_that_is_no_row_is_a_bad_row_and_the_others_are_read() {
    all_read_as(
        &[
            ("97\n101\nFound: 2\nElapsed: 13\nq = 103", "97 101 ? ? 103"),
            ("n,prime\n5,97\n9,101\nFound,2\n,198", "97 101 ? ?"),
            (
                "name,prime\nA,97\nB,101\nPrimes found,2\nMax,101",
                "97 101 ? ?",
            ),
            (
                "97\n\\begin{equation} 2^{7}-1 \\end{equation}\n*******\n101",
                "97 ? ? 101",
            ),
            ("alice: 97\nbob: 101\nThat is all", "97 101 ?"),
            ("p\nNA\n97", "? 97"),
            ("prime\nN/A\n97\n#SPILL!\n#WERT!\n101", "? 97 ? ? 101"),
            (
                "name,prime\nA,n/a\nB,97\nC,1O1\nD,103\nSubtotal,200",
                "? 97 ? 103 ?",
            ),
            ("index,prime\n1,97\n2,101\n3,103\n,301", "97 101 103 ?"),
            ("prime,finder\n97,Euler\n101,Lucas\n2,rows", "97 101 ?"),
            (
                "prime,digits\n1000003,7\n1000033,7\n100003,7",
                "1000003 1000033 ?",
            ),
            (
                "name,prime\nBase case,97\nTrial two,101\n101 is prime",
                "97 101 ?",
            ),
        ],
        None,
    );
}

#[test]
fn what_has_one_reading_is_read_whatever_words_it_has() {
    all_read_as(
        &[
            (
                "name,prime\ntwin primes,97\nLarry Page,101\nMax Alekseyev,103",
                "97 101 103",
            ),
            (
                "name prime\nfirst 1000003\ntop 1000033\nthird 1000037",
                "1000003 1000033 1000037",
            ),
            (
                "year,prime\n1999,1000003\nunknown,1000033\n2001,1000037",
                "1000003 1000033 1000037",
            ),
            (
                "p,prime type\n1000003,safe\n1000033,twin",
                "1000003 1000033",
            ),
            (
                "Candidates:\n1000001\n1000003\n1000005",
                "1000001 1000003 1000005",
            ),
            (
                "Primes, part 3\nFactors of 2^67 - 1\nPrimes modulo 65537\n97",
                "97",
            ),
            (
                "Primes with p = 3 mod 4\nPrimes (1-100)\nPrimes\nJohn Smith\n7",
                "7",
            ),
            ("trial,result\n1,1000033\n2,1000003", "1000033 1000003"),
            ("name,M\na,2305843009213693951\nb,2147483647", "M61 M31"),
            (
                "source,prime\ngenerated,97\ntable,101\nother,103",
                "97 101 103",
            ),
            ("number,prime?\n97,yes\n91,?", "97 91"),
            ("n,prime\n97,T\n91,F", "97 91"),
            (
                "\"\",\"x\"\n\"1\",1000003\n\"2\",1000033",
                "1000003 1000033",
            ),
            ("index,candidates\n1,1001\n2,1003\n3,1009", "1001 1003 1009"),
            ("n,Fibonacci\n11,89\n12,144\n13,233", "89 144 233"),
            ("#,prime\n1,97\n2,101", "97 101"),
            (
                "```\n| n | prime |\n|--|--|\n| 1 | 97 |\n| 2 | 101 |\n```",
                "97 101",
            ),
            (
                "F4243 (1000003) is prime\n61 (97) is prime\n5B (91) is not prime",
                "1000003 97 91",
            ),
            (
                "OEIS A000040\nBatch 12\nPrimes 1000000-1000100\nPRIMES\n97\n---\n101\nEnd.",
                "97 101",
            ),
            (
                "row1: 97\np_base = 101\nfactor=103\nPRP=107",
                "97 101 103 107",
            ),
        ],
        None,
    );
}

#[test]
fn a_file_whose_numbers_are_in_doubt_gives_none() {
    let p = evaluate("nextprime(3^418)").unwrap().0.to_string();
    let lines = |a: usize, b: usize, start: &str| {
        String::from_iter([&p[..a], &p[a..b], &p[b..]].map(|line| format!("{start}{line}\n")))
    };
    let block = "p = FFFFFFFF FFFFFFFF FFFFFFFF FFFFFFFF FFFFFFFF FFFFFFFF FFFFFFFE FFFFFC2F";
    let texts = [
        "pmin=1000000\n189\n201",
        "Version: 2\n97\n101",
        "Also check 9973\n97\n101",
        "PRIMORIAL\n3\n5",
        "Hexadecimal\n1000003",
        "Candidate No.,found\n1001,1999\n1033,2003\n1037,2011",
        "p (base 10),q\n1000003,2000029\n1000033,2000039",
        "n,delta\n3,9\n4,7\n5,3\n6,3\n7,19",
        "exp gap\n20 39\n21 117\n22 9",
        "number,N\n5,1000001\n9,1000005\n14,1000035\n20,1000037",
        "n,prime\n5,1000003\n9,1000033\n\nn,k\n100,37\n200,41",
        "name,prime\nA,1000003\n\ncity,population\nB,37",
        "number,factor\n1000001,101\n1000002,2\n1000003,1000003",
        "N,seconds\n1000001,12\n1000002,15\n1000003,19",
        "exp,prime\n1279\n2203",
        "exponent  prime\n1279\n2203",
        "exp prime\n1279 n/a\n2203 n/a",
        "#,p,prime\n1,1279,\n2,2203,",
        "p,2^p-1\n1279,n/a\n2203,n/a",
        "p,Mp\n1279,\n2203,",
        "exponent;prime id\n103;\n107;",
        "Exponents of 2^p-1\n1 61\n2 89\n3 107",
        "N =\n1701411834604\n6923173168730\n3715884105727",
        "337931\n422231\n124300\n;",
        "N = 4 792 134\n82",
        "the prime = 2675\n0143\n4781\n3",
        &format!("97\n{}", lines(70, 140, "")),
        &lines(70, 140, "> "),
        &lines(40, 120, ""),
        &lines(70, 141, ""),
        &format!("{block}\nq = 1000000007"),
    ];
    let read = texts.iter().filter_map(|text| {
        let items = read_list(text.as_bytes(), None).ok()?;
        items
            .iter()
            .any(Result::is_ok)
            .then(|| format!("{text:?}: {items:?}\n"))
    });
    assert_eq!(String::from_iter(read), "");
}
