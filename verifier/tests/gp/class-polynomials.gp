\\ Prints tests/vectors/class-polynomials.tsv: a digest of PARI's H_D for every D to the limit.
\\   gp -q -s 500M verifier/tests/gp/class-polynomials.gp </dev/null >tests/vectors/class-polynomials.tsv

print("D\tH_D(3^39) mod 2^64 - 59");
{forstep(D = -3, -10000, -1,
  if(D % 4 < 2, print(D, "\t", lift(subst(polclass(D), 'x, Mod(3^39, 2^64 - 59))))));}
