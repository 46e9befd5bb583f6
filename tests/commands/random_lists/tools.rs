//! Random files in the forms of sieves, provers and cryptographic tools.

use ecprove::Integer;
use rug::ops::Pow;

use super::written::{Written, chunks, written};
use crate::dice::Dice;

/// Pairs k and n, a base, a sign, and each k·base^n ± 1.
fn sieved(dice: &mut Dice) -> (Vec<(i64, i64)>, u64, &'static str, Vec<Integer>) {
    let pairs = Vec::from_iter(
        (0..=dice.below(9)).map(|_| (1 + dice.below(999) as i64, 1 + dice.below(300) as i64)),
    );
    let (base, (sign, c)) = (2 + dice.below(9), dice.pick(&[("+1", 1), ("-1", -1)]));
    let meant = pairs
        .iter()
        .map(|&(k, n)| Integer::from(base).pow(n as u32) * k + c)
        .collect();
    (pairs, base, sign, meant)
}

pub fn abc(dice: &mut Dice) -> Written {
    let (pairs, base, sign, meant) = sieved(dice);
    let (gap, note) = (
        dice.pick(&[" ", "\t"]),
        dice.pick(&["", " // Sieved to 1000", "//{number_primes,$a,1}"]),
    );
    let mut lines = dice.heading();
    match dice.below(4) {
        0 => {
            lines.push(format!("ABC $a*{base}^$b{sign}{note}"));
            lines.extend(pairs.iter().map(|(k, n)| format!("{k}{gap}{n}")));
        }
        1 => {
            lines.push(format!("ABC $b*$c^$a$d{note}"));
            lines.extend(
                pairs
                    .iter()
                    .map(|(k, n)| format!("{n}{gap}{k} {base} {sign}")),
            );
        }
        2 => {
            lines.push(format!(
                "ABCD $a*{base}^$b{sign} [{} {}]{note}",
                pairs[0].0, pairs[0].1
            ));
            lines.extend(
                pairs
                    .windows(2)
                    .map(|pair| format!("{}{gap}{}", pair[1].0 - pair[0].0, pair[1].1 - pair[0].1)),
            );
        }
        _ => {
            for (k, n) in pairs {
                lines.push(format!("ABC2 $a*{base}^$b{sign}{note}"));
                lines.extend([
                    format!("a: in {{ {k} }}"),
                    format!("b: from {n} to {} step 2", n + 1),
                ]);
            }
        }
    }
    written(lines, meant)
}

pub fn newpgen(dice: &mut Dice) -> Written {
    let (pairs, base, sign, meant) = sieved(dice);
    let (mode, mask) = if sign == "+1" { ('P', 1) } else { ('M', 2) };
    let mut lines = vec![format!(
        "{}:{mode}:{}:{base}:{}",
        dice.integer(9),
        dice.below(2),
        mask + dice.pick(&[0, 256])
    )];
    lines.extend(pairs.iter().map(|(k, n)| format!("{k} {n}")));
    written(lines, meant)
}

pub fn results(dice: &mut Dice) -> Written {
    let (pairs, base, sign, meant) = sieved(dice);
    let mut lines = vec!["PFGW Version 4.0.1.64BIT.20191203.x86_Dev [GWNUM 29.8]".into()];
    for (k, n) in pairs {
        lines.extend(
            dice.one_in(3)
                .then(|| "Running N-1 test using base 5".into()),
        );
        let verdict = dice.pick(&[
            "is 3-PRP! (0.0001s+0.0001s)",
            "is prime! (0.1s+0.0s)",
            "is composite: RES64: [0123456789ABCDEF] (0.1s+0.0s)",
            "has factors: 3 * 5",
            "is not prime.  LLR Res64: 0A  Time : 2.1 ms.",
        ]);
        lines.push(format!("{k}*{base}^{n}{sign} {verdict}"));
    }
    written(lines, meant)
}

/// An odd number of 130 to 530 bits.
fn modulus(dice: &mut Dice) -> Integer {
    let digits = 40 + dice.below(120);
    dice.integer(digits) | 1
}

pub fn moduli(dice: &mut Dice) -> Written {
    let meant = Vec::from_iter((0..=dice.below(4)).map(|_| modulus(dice)));
    let mut lines = vec!["# Time Type Tests Tries Size Generator Modulus".into()];
    lines.extend(meant.iter().map(|n| {
        format!(
            "20240101000000 2 6 100 {} 5 {n:X}",
            n.significant_bits() - 1
        )
    }));
    written(lines, meant)
}

pub fn blocks(dice: &mut Dice) -> Written {
    let n = modulus(dice);
    let digits = if dice.one_in(2) {
        format!("{n:X}")
    } else {
        format!("{n:x}")
    };
    let (size, width) = dice.pick(&[(8, 6), (8, 6), (8, 4), (8, 8), (4, 12), (2, 16)]);
    let mut lines = dice.heading();
    let start = lines.len();
    lines.extend(
        chunks(&digits, size)
            .chunks(width)
            .map(|row| format!("      {}", row.join(" "))),
    );
    lines[start].insert_str(0, dice.pick(&["", "p ="]));
    lines.extend(dice.one_in(2).then(|| "The generator is: 2.".into()));
    written(lines, vec![n])
}

pub fn primo(dice: &mut Dice) -> Written {
    let n = modulus(dice);
    let keys = [
        format!("N$={n:X}"),
        format!("N=${n:X}"),
        format!("N={n:#x}"),
        format!("N={n}"),
    ];
    let mut lines = Vec::from(["[Comments]", "97", "", "[Candidate]"].map(String::from));
    lines.push(keys[dice.below(4) as usize].clone());
    written(lines, vec![n])
}

/// Its bytes as DER has them: with a zero first, if the top bit is set.
fn signed_bytes(n: &Integer) -> Vec<u8> {
    let mut bytes = vec![0; n.significant_bits() as usize / 8 + 1];
    n.write_digits(&mut bytes, rug::integer::Order::Msf);
    bytes
}

pub fn printout(dice: &mut Dice) -> Written {
    let n = modulus(dice);
    let (prime, generator) =
        dice.pick(&[("P:   ", "G:    2 (0x2)"), ("prime:", "generator: 2 (0x2)")]);
    let mut lines = vec![
        format!("    DH Parameters: ({} bit)", n.significant_bits()),
        prime.into(),
    ];
    let bytes = Vec::from_iter(signed_bytes(&n).iter().map(|byte| format!("{byte:02x}"))).join(":");
    lines.extend(
        bytes
            .as_bytes()
            .chunks(45)
            .map(|row| format!("    {}", String::from_utf8_lossy(row))),
    );
    lines.push(generator.into());
    written(lines, vec![n])
}

pub fn pem(dice: &mut Dice) -> Written {
    const ALPHABET: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    let n = modulus(dice);
    let tagged = |tag: u8, body: &[u8]| [&[tag, body.len() as u8], body].concat();
    let der = tagged(
        0x30,
        &[tagged(2, &signed_bytes(&n)), tagged(2, &[2])].concat(),
    );
    let mut letters = Vec::new();
    for three in der.chunks(3) {
        let bits = (0..3).fold(0, |bits, at| {
            bits << 8 | usize::from(*three.get(at).unwrap_or(&0))
        });
        letters.extend((0..4).map(|at| {
            if at > three.len() {
                b'='
            } else {
                ALPHABET[bits >> (18 - 6 * at) & 63]
            }
        }));
    }
    let mut lines = dice.heading();
    lines.push("-----BEGIN DH PARAMETERS-----".into());
    lines.extend(
        letters
            .chunks(dice.pick(&[64, 76]))
            .map(|row| String::from_utf8_lossy(row).into()),
    );
    lines.push("-----END DH PARAMETERS-----".into());
    written(lines, vec![n])
}
