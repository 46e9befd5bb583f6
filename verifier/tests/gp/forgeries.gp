\\ False certificates for products of two primes. Each is glued by the Chinese remainder theorem
\\ from parts that are honest modulo one prime or both, and so passes as many checks as it can.

\\ Prints the check that must reject a certificate, and the certificate.
forged(check, n, step) = print(check, "\t", cbor(single(n, step)));
\\ A number of about so many bits with only small prime factors.
smooth(bits) = my(m = 2); while(m < 2^bits, m *= prime(1 + random(8))); m;
\\ Modulo p an element of order m, and modulo q one of order `other`.
glued(m, p, other, q) = pocklington(crt(oforder(m, p), p, oforder(other, q), q), m);

forgepocklington() = {
  my(m = smooth(34), p = primeabove(m, 1 + random(200)), q = primeabove(m, p\m + 1 + random(200)));
  forged("F4", p*q, glued(m, p, m, q));
  \\ With m above the square root of n, the small factor has room only for a part of the order.
  m = smooth(60); p = primeabove(m, 1 + random(99));
  my(part = m/vecmax(factor(m)[, 1]));
  while(part > 2^30, part /= vecmin(factor(part)[, 1]));
  q = primeabove(part, 1);
  forged("F2", p*q, glued(m, p, part, q));
}

\\ Frobenius has order 3 modulo Λ at a small p, and is 1 at q. Only the lifts give that away.
forgerao() = {
  my(D, small, large, m, p, q, root, c, modp, modq);
  until(modp && modq,
    modp = 0; D = [-7, -8, -11, -15, -20, -23, -68][1 + random(7)];
    my(v = 1 + random(2^10)); small = [2*random(2^12) + D*v % 2, v]; p = qnorm(D, small);
    if(p % 3 != 1 || !ispseudoprime(p), next);
    m = vecmax(factor(qnorm(D, qmul(D, small, small) + small + [2, 0]))[, 1]);
    if(m < 2^40 || kronecker(D, m) != 1, next);
    root = [r | r <- sqrts(D, m), Mod((small[1] + small[2]*r)/2, m)^3 == 1][1];
    large = primein(D, m, root, 1, 30, 2^64/p); q = qnorm(D, large);
    if(q % 3 != 1 || p*q >= m^2, next);
    c = lift(znprimroot(p));
    modp = cmcurve(D, small, m, 3, c); modq = cmcurve(D, large, m));
  my(R = kummer(3, c, crt(oforder(3, p), p, oforder(3, q), q)));
  my(found = crt(modp, p, [modq[1], [Vec(u, 3) | u <- modq[2]]], q));
  my(step = cmstep(D, qmul(D, small, large), root, m, R, found), lifts = mapget(step, "lifts"));
  forged("C10", p*q, step);
  forged("C9", p*q, with(step, "lifts", [b | b <- lifts, qnorm(D, b) != p]));
}

\\ The point has a large prime order modulo p, and the cofactor kills it modulo a small factor.
forgeecpp() = {
  my(p = randomprime([2^58, 2^59]), [curve, q, c] = ecppcurve(p, 2^35, 2^37));
  my(P = lift(ellmul(ellinit(curve, p), random(ellinit(curve, p)), c)), small, n, other, Q = [0]);
  until(abs(n + 1 - c*q) < sqrtint(4*n) && #Q == 2 && Q[2] && ellmul(other, Q, c) == [0],
    small = randomprime([2^7, 2^10]); n = small*p; c = round(n/q);
    until(other, other = ellinit([random(small), random(small)], small));
    Q = random(other));
  forged("E4", n, ecppstep(n, q, c, crt(curve, p, lift([other.a4, other.a6]), small), crt(P[1], p, lift(Q[1]), small)));
  \\ An honest point of order q modulo both factors, for a q that is too small.
  q = randomprime([50, 200]);
  my(parts = vector(2, i, my(r = randomprime([2^(31 + i), 2^(32 + i)]), E, count);
    until(count % q == 0 && #P == 2,
      E = ellinit([random(r), random(r)], r); count = ellcard(E); P = ellmul(E, random(E), count\q));
    [lift([E.a4, E.a6, P[1]]), r]));
  my([a, b, x] = crt(parts[1][1], parts[1][2], parts[2][1], parts[2][2]));
  n = parts[1][2]*parts[2][2];
  forged("E2", n, ecppstep(n, q, n\q, [a, b], x));
}

forge(seed, rounds) = {
  setrand(seed);
  for(i = 1, rounds,
    forgepocklington(); call(forged, concat(["F4"], falselenstra())); forgerao(); forgeecpp());
}
