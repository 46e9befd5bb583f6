//! Expressions, beside PARI/GP.

use ecprove::{Integer, evaluate};
use ecprove_tests::gp;

use crate::dice::Dice;
use crate::{ecprove, feed};

/// What PARI/GP lacks, and a test for what is not an integer.
const DEFINITIONS: &str = "R(n) = (10^n - 1)/9;
lucas(n) = fibonacci(n - 1) + fibonacci(n + 1);
show(x) = print(if(type(x) == \"t_INT\", x, \"fraction\"));
";

impl Dice {
    /// Terms and operators with few brackets, so that precedence decides the value.
    fn expression(&mut self, depth: u32, leaf: &'static str) -> String {
        let mut text = self.term(depth, leaf);
        for _ in 0..self.below(4) {
            text += self.pick(&["+", " - ", "*", "*", " + -", "*-"]);
            text += &self.term(depth, leaf);
        }
        text
    }

    fn term(&mut self, depth: u32, leaf: &'static str) -> String {
        let (small, signed) = (self.below(30), self.below(60) as i64 - 30);
        let base = match self.below(if depth == 0 { 6 } else { 10 }) {
            0 => format!("{small}!"),
            1 => format!("{:#x}", self.below(1 << 30)),
            2 => format!(
                "{}({signed})",
                self.pick(&["fibonacci", "lucas", "nextprime"])
            ),
            3 => format!("{}({small})", self.pick(&["R", "precprime"])),
            4 => leaf.into(),
            5 => small.to_string(),
            6 => format!("polcyclo({},{})", small + 1, self.term(0, leaf)),
            _ => format!("({})", self.expression(depth - 1, leaf)),
        };
        base + self.pick(&["", "", "", "", "^2", "^0", "^3!", "^2^1^3", "^+1", "*6/3/2"])
    }
}

#[track_caller]
fn agree(cases: &[(String, String)]) {
    let script = String::from_iter(cases.iter().map(|(_, theirs)| format!("show({theirs})\n")));
    let answers = gp(&format!("{DEFINITIONS}{script}"));
    assert_eq!(answers.lines().count(), cases.len());
    for ((ours, _), answer) in cases.iter().zip(answers.lines()) {
        assert_eq!(evaluate(ours).expect(ours).0.to_string(), answer, "{ours}");
    }
}

#[test]
fn random_expressions_agree_with_pari() {
    let mut dice = Dice(1);
    let case = |i| {
        let theirs = format!("{}{}", dice.pick(&["", "-"]), dice.expression(2, "1"));
        let ours = theirs.replace('^', "**").replace("polcyclo", "Phi");
        (if i % 2 == 0 { ours } else { theirs.clone() }, theirs)
    };
    agree(&Vec::from_iter((0..600).map(case)));
}

#[test]
fn random_norms_agree_with_pari() {
    let mut dice = Dice(2);
    let fields = [
        ("I", "quadgen(-4)"),
        ("sqrt(-17)", "quadgen(-68)"),
        ("sqrt(-8)", "(2*quadgen(-8))"),
        ("sqrt(-63)", "(6*quadgen(-7)-3)"),
        ("((1+sqrt(-7))/2)", "quadgen(-7)"),
        ("((1+sqrt(-3))/2)", "quadgen(-3)"),
        ("((1+sqrt(5))/2)", "quadgen(5)"),
        ("sqrt(3)", "quadgen(12)"),
    ];
    let case = |(ours, theirs): &(&str, &str)| {
        let (a, b) = (dice.expression(1, "W"), dice.expression(0, "W"));
        // PARI's polcyclo divides by zero at a root of unity, so it is given the polynomial.
        let formula = format!("norm(({a})*(7+W)/(W+7)*W + {b})");
        let script = formula.replace("polcyclo", "((n,y)->subst(polcyclo(n),'x,y))");
        (formula.replace('W', ours), script.replace('W', theirs))
    };
    agree(&Vec::from_iter(fields.iter().cycle().take(400).map(case)));
}

#[test]
fn special_values_agree_with_pari() {
    let mut cases = Vec::new();
    for n in 0..40 {
        cases.push((format!("2^0*{n}#-1"), format!("vecprod(primes([1,{n}]))-1")));
        for x in ["-2", "-1", "0", "1", "I"] {
            let theirs = format!("norm(subst(polcyclo({n}+1),'x,{x})+3+I)");
            cases.push((format!("norm(Phi({n}+1,{x})+3+I)"), theirs));
        }
    }
    let same = [
        "-2^2",
        "2^3^2",
        "-3!",
        "(-1)^-3",
        "(-1)^(10^30)",
        "0^0",
        "0^(10^30)",
        "norm(I^-5+2*I)",
    ];
    cases.extend(same.map(|text| (text.to_owned(), text.to_owned())));
    cases.push(("2^3#".into(), "2^6".into()));
    cases.push(("Phi(2^39,1)*sqrt(10^40)".into(), "2*10^20".into()));
    agree(&cases);
}

#[test]
fn counting_functions_and_sequences_agree_with_pari() {
    let mut dice = Dice(3);
    let mut cases = Vec::new();
    let mut same = |ours: String, theirs: String| cases.push((ours, theirs));
    for n in (0..300).chain([1001, 4096, 14_031, 100_003, 10_000_019]) {
        same(format!("numbpart({n})"), format!("numbpart({n})"));
    }
    for n in 1..120 {
        let (k, step) = (dice.below(130), 1 + dice.below(9));
        same(format!("C({n},{k})"), format!("binomial({n},{k})"));
        same(
            format!("C({n}^20,{step})"),
            format!("binomial({n}^20,{step})"),
        );
        same(format!("gcd({n},-{k})"), format!("gcd({n},{k})"));
        same(format!("({n}<<{k})"), format!("{n}*2^{k}"));
        same(format!("prime({n}^2)"), format!("prime({n}^2)"));
        same(format!("next_prime({n})"), format!("nextprime({n}+1)"));
        same(format!("prevprime({n}+2)"), format!("precprime({n}+1)"));
        same(
            format!("{n}!{step}"),
            format!("prod(i=0,({n}-1)\\{step},{n}-i*{step})"),
        );
        let (p, q) = (dice.below(19) as i64 - 9, dice.below(19) as i64 - 9);
        let power = format!("([{p},-({q});1,0]^{n})");
        same(format!("lucasU({p},{q},{n})"), format!("{power}[2,1]"));
        same(format!("V({p},{q},{n})"), format!("trace({power})"));
        let part = |p: i64, n: &str| {
            format!("factorback([([{p},1;1,0]^d)[2,1]^moebius({n}/d) | d <- divisors({n})])")
        };
        same(format!("primU({n})"), part(1, &n.to_string()));
        same(format!("primV({n})"), part(1, &format!("2*{n}")));
        same(format!("primV(3,-1,{n})"), part(3, &format!("2*{n}")));
    }
    agree(&cases);
}

#[test]
fn an_error_points_at_its_column() {
    for (text, expected) in [
        (
            "2^5/3",
            "column 4: the division is not exact\n  2^5/3\n     ^",
        ),
        ("N = 2³ × $", "column 10: expected a number, not '$'"),
        (
            "# title\n(1 +\n  2/0)",
            "line 3, column 4: division by zero",
        ),
        ("(1+sqrt(-5))/2", "column 13: the division is not exact"),
        ("2^-1", "column 2: a negative power"),
        ("norm(I+sqrt(-2))", "column 7: these lie in two different"),
        ("1+I", "column 1: the value is irrational"),
        ("2^I", "column 2: this needs an ordinary integer"),
        ("(-1)!", "column 5: the argument is negative"),
        ("Phi(0,2)", "column 1: the first argument must be positive"),
        ("Phi(7)", "column 6: expected a comma"),
        ("2*(3+4", "column 3: this bracket is not closed"),
        ("3+4)", "column 4: this bracket closes nothing"),
        ("3+", "column 3: expected a number, but the text ends"),
        ("2(3)", "column 2: expected an operator"),
        ("1+sin(2)", "column 3: unknown name"),
        ("0x", "column 1: 0x needs hexadecimal digits"),
    ] {
        let error = evaluate(text).expect_err(text).to_string();
        assert!(error.starts_with(expected), "{text}: {error}");
    }
}

#[test]
fn what_is_too_large_is_refused() {
    for text in [
        "9^9^9^9",
        "(10^9)!",
        "(10^9)#",
        "2^(2^25)",
        "2^(2^25-9)*2^(2^25-9)",
        "R(10^8)",
        "M1000000007",
        "F(10^9)",
        "U(10^30)",
        "primU(10^9+7)",
        "primV(10^9+7)",
        "lucasU(3,-1,10^8)",
        "lucasV(10^1000,1,10^5)",
        "primV(1,5,10^30)",
        "binomial(10^8,5*10^7)",
        "C(10^1000,10^5)",
        "C(10^400,10^399)",
        "(10^8)!3",
        "numbpart(10^15)",
        "1<<10^8",
        "1<<(10^6)!",
        "fibonacci(10^8)",
        "lucas(-10^30)",
        "Phi(10^9+7,2)",
        "norm((1+I)^(2^26))",
        "norm(((1+sqrt(5))/2)^(10^9))",
        "2⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹⁹",
    ] {
        ecprove(&[text]).fails(2, "past the limit of 2^25 bits");
    }
    for (text, reason) in [
        ("(".repeat(100_000) + "7" + &")".repeat(100_000), "nested"),
        ("-".repeat(100_000) + "7", "nested"),
        ("1^".repeat(100_000) + "7", "nested"),
        ("√".repeat(100_000) + "1", "nested"),
        ("2^(2^25-9)-".repeat(1000) + "7", "too many huge terms"),
        ("7".repeat(10_200_000), "past the limit"),
    ] {
        feed(&["-"], text.as_bytes()).fails(2, reason);
    }
    assert_eq!(
        evaluate("2^(2^25)-1").unwrap().0.significant_bits(),
        1 << 25
    );
    assert_eq!(evaluate(&("1+".repeat(100_000) + "1")).unwrap().0, 100_001);
}

#[test]
fn a_formula_gives_its_structure_as_hints() {
    let (n, hints) = evaluate("norm((2+3*sqrt(-17))^109+14)").unwrap();
    assert_eq!(hints.discriminants, [-68]);
    assert_eq!(hints.primes, [157]);
    let [element] = &hints.elements[..] else {
        panic!("{hints:?}")
    };
    let (t, v) = (element.t.clone(), element.v.clone());
    assert_eq!(t.square() - v.square() * element.d, Integer::from(&n * 4));
    assert_eq!(evaluate("6*1000003^20+1").unwrap().1.factors, [1_000_003]);
    assert!(evaluate("6*1000003^20+9").unwrap().1.factors.is_empty());
}

#[test]
fn a_formula_gives_the_algebraic_pieces_of_its_neighbours() {
    // PARI/GP factors each polynomial. A piece that is Aurifeuillian comes from one in x = √b.
    for (text, polynomial, x) in [
        ("Phi(97,1000016)", "polcyclo(97)-1", "1000016"),
        ("Phi(2*97,1001)", "polcyclo(194)-1", "1001"),
        ("Phi(125,1001)", "polcyclo(125)-1", "1001"),
        ("(6^1049-1)/5", "(x^1048-1)/(x-1)", "6"),
        ("(1001^61+1)/1002", "(x^60-1)/(x+1)", "1001"),
        ("(49^61-1)/48", "(x^120-1)/(x^2-1)", "7"),
        ("R(317)", "(x^316-1)/(x-1)", "10"),
        ("R(301)", "((10*x^2)^300-1)/(10*x^2-1)", "1"),
        ("(2^701+1)/3", "((2*x^2)^700-1)/(2*x^2+1)", "1"),
        ("(2^701+1)/3", "(x^699+1)/(x+1)", "2"),
        ("(3^271-1)/2", "((3*x^2)^270-1)/(3*x^2-1)", "1"),
        ("(20^106-1)/19", "((5*x^2)^105-1)/(5*x^2-1)", "2"),
        ("(14^85-1)/13", "((14*x^2)^84-1)/(14*x^2-1)", "1"),
        ("7^300-7^90+1", "(7*x^2)^210-1", "1"),
        ("12*(11^90+1)-1", "x^90+1", "11"),
    ] {
        let script = format!(
            "foreach(factor({polynomial})[,1], f, print(abs(subst(f/content(f), x, {x}))))"
        );
        pieces_refine(text, &gp(&script));
    }
    // F_n is the product of these parts over the divisors of n.
    let parts = "parts(n) = fordiv(n, d, \
        print(factorback([fibonacci(e)^moebius(d/e) | e <- divisors(d)])));";
    for (text, indices) in [
        ("fibonacci(4723)", "[2361, 4724, 2362, 4722]"),
        ("fibonacci(600)", "[598, 602, 299, 301]"),
        ("lucas(613)", "[612, 614]"),
    ] {
        pieces_refine(
            text,
            &gp(&format!("{parts}\nforeach({indices}, n, parts(n))")),
        );
    }
    // V_n − V_m has the factors U_((n±m)/2), and one of odd index 2k + 1 is U_(k+1)² − U_k².
    let halves = "u(n) = ([410, -1; 1, 0]^n)[2, 1];
        part(n) = factorback([u(e)^moebius(n/e) | e <- divisors(n)]);
        print(part(216)); print(part(108)); print(part(72));
        print(gcd(part(207), u(104) - u(103))); print(gcd(part(207), u(104) + u(103)))";
    pieces_refine("(V(410,1,423)-1)/(V(410,1,9)-1)", &gp(halves));
    let halves = "f = fibonacci(61); print(5*f^2-5*f+1); print(5*f^2+5*f+1)";
    pieces_refine("fibonacci(609)", &gp(halves));
    let hints = evaluate("(10^100+4820)*70000000003000000000027^24+1")
        .unwrap()
        .1;
    assert!(
        hints
            .factors
            .iter()
            .any(|x| *x == 70_000_000_003_000_000_000_027_u128)
    );
}

/// The hints divide N ± 1, and those that divide each expected piece make up nearly all of it.
#[track_caller]
fn pieces_refine(text: &str, expected: &str) {
    let (n, hints) = evaluate(text).unwrap();
    for piece in &hints.factors {
        let divides = |e: i32| n.is_congruent(&e.into(), piece);
        assert!(divides(1) || divides(-1), "{text}: {piece}");
    }
    for piece in expected.lines() {
        let piece: Integer = piece.parse().unwrap();
        let inside = hints.factors.iter().filter(|x| piece.is_divisible(x));
        let rest = inside.fold(piece.clone(), |rest, x| rest.clone() / rest.gcd(x));
        assert!(
            rest.significant_bits() <= 24,
            "{text}: {piece} has {rest} left"
        );
    }
}
