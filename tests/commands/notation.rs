//! Numbers in the notations of other programs, and texts that have two readings.

use ecprove::evaluate;
use ecprove_tests::table;

use crate::ecprove;

#[test]
fn each_written_number_has_its_value_or_is_refused() {
    let rows = table("written-numbers.tsv");
    assert!(rows.len() > 40);
    for row in rows {
        let run = ecprove(&["eval", &row[0]]);
        match row[1].as_str() {
            "refused" => assert_eq!(run.code, 2, "{row:?}"),
            value => assert_eq!(
                run.stdout,
                format!("{value}\n").as_bytes(),
                "{row:?}: {run:?}"
            ),
        }
    }
}

#[test]
fn a_text_with_one_reading_has_that_value() {
    for (text, meant) in [
        ("97 // a comment", "97"),
        ("97//comment", "97"),
        ("97 // 25th prime", "97"),
        ("97 // p25", "97"),
        ("97 // see https://example.org/97", "97"),
        ("97 // ???", "97"),
        ("2^127-1 // 1876, Lucas", "2^127-1"),
        ("(2^127-1) // 39 digits", "2^127-1"),
        ("2^127-1 // M127", "2^127-1"),
        ("8191 // 2^13-1", "8191"),
        ("(10**19-1)//9 # repunit", "R(19)"),
        ("(10**19-1) // 9 // repunit", "R(19)"),
        ("(10**19-1)//(10-1)", "R(19)"),
        ("math.factorial(11) // math.factorial(10)", "11"),
        ("0x33 div 3", "17"),
        ("10**30+57//3", "10^30+19"),
        ("norm((3+2i)^5 - 4i)", "norm((3+2*I)^5-4*I)"),
        ("N((1+i)*(2+i)^20+1)", "190734841020709"),
        ("M(44,497)", "2^44497-1"),
        ("0b1011 + 0o17", "26"),
        ("pow(2, 61) - 1", "2^61-1"),
        ("3*1<<4", "48"),
        ("3 x 2^189 + 1", "3*2^189+1"),
        ("1,009", "1009"),
        ("N = 65,537", "65537"),
        ("\"65,537\"", "65537"),
        ("65\u{2009}537", "65537"),
        ("2,147,483,647", "2^31-1"),
        ("2 147 483 647", "2^31-1"),
        ("2^44,497 − 1", "2^44497-1"),
        ("2^1 257 787 - 1", "2^1257787-1"),
        ("10^9 + 1 000 003", "1001000003"),
        ("R(1,031)", "R(1031)"),
        ("0xFFFFFFFF FFFFFFC5", "2^64-59"),
        ("503# -659", "503#-659"),
        ("prime(11)#+1", "200560490131"),
        ("(11#)#", "2310#"),
        ("U(359)", "fibonacci(359)"),
        ("V(353)", "lucas(353)"),
        ("V(16)", "2207"),
        ("F_{359}", "fibonacci(359)"),
        ("I359", "fibonacci(359)"),
        ("M₁₂₇", "2^127-1"),
        ("M(31)", "2^31-1"),
        ("R19", "R(19)"),
        ("NextPrime(14)", "17"),
        ("Binomial[100, 50] - LucasL[4]", "C(100,50)-7"),
        ("Out[3]= 97", "97"),
        ("a(9) = 514229", "514229"),
        ("(2^127-1)<39>", "2^127-1"),
        ("2^127-1 (39 digits)", "2^127-1"),
        (r"\(\frac{10^{19}-1}{9}\)", "R(19)"),
        (r"$$\left(2^{199}+1\right) \div 3$$", "(2^199+1)/3"),
        (r"\Phi_{7}(10) \times \binom{5}{2}", "11111110"),
        (r"$31\#+1$", "200560490131"),
        (r"1\,000\,003 + 1{,}000", "1001003"),
    ] {
        assert_eq!(
            evaluate(text).expect(text).0,
            evaluate(meant).unwrap().0,
            "{text}"
        );
    }
}

#[test]
fn a_text_with_two_readings_is_refused_with_a_way_to_write_each() {
    for (text, one, other) in [
        ("9 514229", "write 9514229", "ecprove batch"),
        ("27,103", "write 27103", "ecprove batch"),
        ("3 209", "write 3209", "ecprove batch"),
        ("26\t101\t500", "write 26101500", "ecprove batch"),
        ("101 103 107", "write 101103107", "ecprove batch"),
        ("101,103,107", "write 101103107", "ecprove batch"),
        ("p = 101,103", "write 101103", "ecprove batch"),
        (
            "10001 10003 10005",
            "write 100011000310005",
            "ecprove batch",
        ),
        ("0 101", "write 0101", "ecprove batch"),
        ("0x7f 127", "remove the gaps", "ecprove batch"),
        ("2^521-1 157", "write 1157", "leave out"),
        ("2^521-1,157", "write 1157", "leave out"),
        ("2^521-1 157 195", "write 1157195", "leave out"),
        ("12 345*2^9+1", "write 12345", "missing sign"),
        ("primes:\n2\n3\n5\n7", "to join them", "ecprove batch"),
        ("N = 10007\n10009\n10037;", "to join them", "ecprove batch"),
        (
            "1 1000000000000037\n2 1000000000000091",
            "to join them",
            "ecprove batch",
        ),
        ("26: 97", "write 0x", "value alone"),
        ("2024-01-06", "date", "spaces around"),
        ("11##+1", "prime(n)#", "(n#)#"),
        ("97 #", "primorial", "comment"),
        ("9!!", "n!2", "(n!)!"),
        ("p(132)", "prime(n)", "numbpart(n)"),
        ("primorial(11)+1", "write n#", "prime(n)#"),
        ("U(360)", "fibonacci(n)", "primU(n)"),
        ("V(15)", "lucas(n)", "primV(n)"),
        ("F(4)", "2^(2^n)+1", "fibonacci(n)"),
        ("F_{29}", "2^(2^n)+1", "fibonacci(n)"),
        ("M48", "2^n-1", "Mersenne prime"),
        ("R(5,170)", "digits out", "without a comma"),
        ("L(214,157)", "Leyland", "without a comma"),
        ("F_{10,234}", "two arguments", "without a comma"),
        ("N(97)", "write x", "x^2"),
        ("norm(1+2i^3)", "*I", "brackets"),
        ("norm(1+6/2i)", "*I", "brackets"),
        ("10^30+57 // 3", "write /", "with a word"),
        ("2047 // 23", "write /", "with a word"),
        (
            "2147483649 1000000007 4294967297",
            "for one number",
            "ecprove batch",
        ),
        ("NextPrime(13)", "nextprime(n)", "next_prime(n)"),
        ("1<<255-19", "(a<<b)+c", "a<<(b+c)"),
        ("1+1<<8", "(a<<b)+c", "a<<(b+c)"),
        ("1<<2*3", "(a<<b)+c", "a<<(b+c)"),
        ("3*2^189±1", "+", "two numbers"),
        ("3*2^189+/-1", "+", "two numbers"),
        ("3.2^189+1", "digits alone", "* for times"),
        ("1111111111111111111 // R(19)", "write /", "with a word"),
        ("(2**127-1)//7", "not exact", "with a word"),
        ("(2**127-1)//7 is prime", "divides here", "with a word"),
        ("(2**127-1) // k", "divides here", "with a word"),
    ] {
        let error = evaluate(text).expect_err(text).to_string();
        assert!(
            error.contains(one) && error.contains(other),
            "{text}: {error}"
        );
    }
}
