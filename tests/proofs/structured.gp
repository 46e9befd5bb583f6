\\ The k-th root of unity of exact order k modulo q^x.
unity(q, x, k) = if(q == 2, (-1)^(k - 1), lift(znprimroot(q^x)^((q - 1) * q^(x - 1) / k)));

\\ A prime Norm(pi) of discriminant D. For each [q, a, b, k] in parts, pi is a root of unity of order k
\\ modulo the a-th power of one ideal over q, and modulo the b-th power of the other.
structured(D, parts) =
{
  my(K = nfinit(quadpoly(D, 'y)), ideals = [], exponents = [], values = []);
  foreach(parts, part,
    my([q, a, b, k] = part, over = idealprimedec(K, q));
    ideals = concat(ideals, [over[1]]); exponents = concat(exponents, a);
    values = concat(values, unity(q, a, k));
    if(b,
      ideals = concat(ideals, [over[2]]); exponents = concat(exponents, b);
      values = concat(values, if(k == 1, 1, lift(1 / Mod(unity(q, b, k), q^b))))));
  my(modulus = Mat([ideals~, exponents~]), lattice = idealfactorback(K, modulus));
  my(start = idealchinese(K, modulus, values), basis = lattice * qflll(K[5][2] * lattice));
  start = nfalgtobasis(K, start);
  start -= basis * round(basis^-1 * start);
  while(1,
    my(n = nfeltnorm(K, start + basis * [random(2000), random(2000)]~));
    if(ispseudoprime(n), return(n)));
}
