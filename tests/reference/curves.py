"""Survival functions and distortions in mpmath, written from their textbook definitions."""

from dataclasses import dataclass, field

import mpmath
from scipy.special import ndtri_exp

mp = mpmath.mp.clone()
mp.dps = 40
mpf = mp.mpf


@dataclass
class Loss:
    text: str
    survival: object
    marks: list
    """Amounts around which S falls, with every jump and corner among them."""
    low: object = 0
    high: object = mp.inf
    alpha: object = mp.inf
    whole_numbers: bool = False

    def s(self, t):
        return mpf(1) if t < self.low else mpf(0) if t >= self.high else self.survival(mpf(t))


@dataclass
class Bend:
    text: str
    g: object
    power: object = 1
    corners: list = field(default_factory=list)


def _text(name, **parameters):
    return f"{name}({', '.join(f'{key.rstrip(chr(95))}={value!r}' for key, value in parameters.items())})"


def _upper_normal(z):
    return mp.erfc(z / mp.sqrt(2)) / 2 if z < 1e9 else mpf(0)


def _exp(x):
    return mp.exp(x) if x > -1e18 else mpf(0)


def _around(centre, spread):
    return [centre * mp.exp(k * spread) for k in (-8, -4, -2, 0, 2, 4, 8)]


def pareto(alpha, lambda_):
    text = _text("pareto", alpha=alpha, lambda_=lambda_)
    return Loss(text, lambda t: (lambda_ / (lambda_ + t)) ** alpha, [mpf(lambda_)], alpha=mpf(alpha))


def pareto1(alpha, threshold):
    text = _text("pareto1", alpha=alpha, threshold=threshold)
    return Loss(text, lambda t: (threshold / t) ** alpha, [mpf(threshold)], mpf(threshold), alpha=mpf(alpha))


def burr(alpha, lambda_, tau):
    marks = _around(mpf(lambda_) ** (1 / mpf(tau)), min(1 / tau, 1))
    text = _text("burr", alpha=alpha, lambda_=lambda_, tau=tau)
    return Loss(text, lambda t: (lambda_ / (lambda_ + t**tau)) ** alpha, marks, alpha=mpf(alpha) * tau)


def gpd(xi, sigma, threshold):
    def survival(t):
        z = (t - threshold) / sigma
        return (1 + xi * z) ** (-1 / mpf(xi)) if xi else _exp(-z)

    text = _text("gpd", xi=xi, sigma=sigma, threshold=threshold)
    high = threshold - mpf(sigma) / xi if xi < 0 else mp.inf
    marks = [mpf(threshold), threshold + mpf(sigma) / (1 + abs(xi))]
    return Loss(text, survival, marks, mpf(threshold), high, 1 / mpf(xi) if xi > 0 else mp.inf)


def exponential(mean):
    return Loss(_text("exponential", mean=mean), lambda t: _exp(-t / mean), [mpf(mean)])


def uniform(low, high):
    text = _text("uniform", low=low, high=high)
    return Loss(text, lambda t: (high - t) / (mpf(high) - low), [mpf(low), mpf(high)], mpf(low), mpf(high))


def bernoulli(p, amount):
    return Loss(_text("bernoulli", p=p, amount=amount), lambda t: mpf(p), [mpf(amount)], 0, mpf(amount))


def lognormal(mu, sigma, text=None):
    return Loss(
        text or _text("lognormal", mu=mu, sigma=sigma),
        lambda t: _upper_normal((mp.log(t) - mu) / sigma) if t else mpf(1),
        _around(mp.exp(mu), min(sigma, 1)),
    )


def lognormal_by_moments(mean, cv):
    variance = mp.log(1 + mpf(cv) ** 2)
    return lognormal(mp.log(mean) - variance / 2, mp.sqrt(variance), _text("lognormal", mean=mean, cv=cv))


def gamma(shape, scale):
    def survival(t):
        x, a = t / scale, mpf(shape)
        if not x or x > 1e18:
            return mpf(not x)
        if x < a + 60 + 10 * mp.sqrt(a):
            with mp.workdps(80):
                return 1 - mp.exp(a * mp.log(x) - x - mp.loggamma(a + 1)) * mp.hyp1f1(
                    1, a + 1, x, maxterms=10**6
                )
        # The asymptotic series: mpmath's own gammainc takes seconds here.
        total, term, k = mpf(0), mpf(1), 0
        while abs(term) > 1e-22:
            k += 1
            total, term = total + term, term * (a - k) / x
        return mp.exp((a - 1) * mp.log(x) - x - mp.loggamma(a)) * total

    marks = _around(mpf(max(shape, 1)) * scale, min(shape**-0.5, 1))
    return Loss(_text("gamma", shape=shape, scale=scale), survival, marks)


def weibull(shape, scale, text=None):
    text = text or _text("weibull", shape=shape, scale=scale)
    return Loss(text, lambda t: _exp(-((t / scale) ** shape)), _around(mpf(scale), min(1 / shape, 1)))


def weibull_by_moments(mean, cv):
    def gap(k):
        return mp.loggamma(1 + 2 * k) - 2 * mp.loggamma(1 + k) - mp.log(1 + mpf(cv) ** 2)

    k = mp.findroot(gap, 0.8 * min(cv, 1 + mp.log(1 + cv)))
    return weibull(1 / k, mean / mp.gamma(1 + k), _text("weibull", mean=mean, cv=cv))


def invgauss(mean, cv):
    def survival(t):
        root = cv * mp.sqrt(t / mean)
        if not root:
            return mpf(1)
        first, second = _upper_normal((t / mean - 1) / root), _upper_normal((t / mean + 1) / root)
        return max(first - mp.exp(2 / mpf(cv) ** 2) * second, 0)

    return Loss(_text("invgauss", mean=mean, cv=cv), survival, _around(mpf(mean), min(cv, 1)))


def eig(mu, beta):
    text = _text("eig", mu=mu, beta=beta)
    return Loss(text, lambda t: _exp(mpf(mu) / beta * (1 - mp.sqrt(1 + 2 * t * beta))), [1 / mpf(mu)])


def normal(mean, sd):
    marks = [mpf(mean) + k * sd for k in (-8, -4, -2, 0, 2, 4, 8)]
    text = _text("normal", mean=mean, sd=sd)
    return Loss(text, lambda t: _upper_normal((t - mean) / sd), marks, mpf(mean) - 14 * sd)


def gumbel(location, scale):
    marks = [mpf(location) + k * scale for k in (-2, 0, 2, 8)]
    text = _text("gumbel", location=location, scale=scale)
    return Loss(text, lambda t: -mp.expm1(-_exp(-(t - location) / scale)), marks, mpf(location) - 5 * scale)


def mbbefd(b, g, mpl, text=None):
    text = text or _text("mbbefd", b=b, g=g, mpl=mpl)
    b, g = mpf(b), mpf(g)

    def survival(t):
        x = t / mpl
        return 1 / (1 + (g - 1) * x) if b == 1 else (1 - b) / ((g - 1) * b ** (1 - x) + 1 - g * b)

    return Loss(text, survival, [mpf(mpl) / g], 0, mpf(mpl))


def swiss_re(c, mpl):
    b, g = mp.exp(mpf("3.1") - mpf("0.15") * (1 + mpf(c)) * c), mp.exp((mpf("0.78") + mpf("0.12") * c) * c)
    return mbbefd(b, g, mpl, _text("mbbefd", c=c, mpl=mpl))


def piecewise_pareto(pieces):
    ends = [at for at, _ in pieces[1:]] + [mp.inf]

    def survival(t):
        reached = [(at, alpha, end) for (at, alpha), end in zip(pieces, ends, strict=True) if t > at]
        return mp.fprod((at / min(t, mpf(end))) ** alpha for at, alpha, end in reached)

    text = f"piecewise_pareto({', '.join(f'{at!r}: {alpha!r}' for at, alpha in pieces)})"
    return Loss(text, survival, [mpf(at) for at, _ in pieces], mpf(pieces[0][0]), alpha=mpf(pieces[-1][1]))


def _count(text, mean, probability, high=mp.inf):
    masses, tails = [], []

    def survival(t):
        k = int(t)
        while not (len(masses) > high or (len(masses) > k + 1 + mean and masses[-1] < masses[k + 1] * 1e-30)):
            masses.extend(
                probability(n) for n in range(len(masses), int(min(2 * len(masses) + 50, high + 1)))
            )
            tails[:] = [mpf(0)]
            for mass in masses[:0:-1]:
                tails.append(tails[-1] + mass)
            tails.reverse()
        return min(tails[k], 1)

    return Loss(text, survival, [mpf(max(mean, 1))], 0, high, whole_numbers=True)


def poisson(mean):
    return _count(
        _text("poisson", mean=mean), mean, lambda k: mp.exp(-mean) * mpf(mean) ** k / mp.factorial(k)
    )


def binomial(n, p):
    text = _text("binomial", n=n, p=p)
    return _count(text, n * p, lambda k: mp.binomial(n, k) * mpf(p) ** k * (1 - mpf(p)) ** (n - k), n)


def negbin(mean, variance):
    p = mpf(mean) / variance
    size = mean * p / (1 - p)
    text = _text("negbin", mean=mean, variance=variance)
    return _count(text, mean, lambda k: mp.binomial(size + k - 1, k) * p**size * (1 - p) ** k)


def genpoisson(mean, variance):
    lam = 1 - mp.sqrt(mpf(mean) / variance)
    theta = mean * (1 - lam)
    text = _text("genpoisson", mean=mean, variance=variance)
    return _count(
        text,
        mean,
        lambda k: theta * (theta + k * lam) ** (k - 1) * mp.exp(-theta - k * lam) / mp.factorial(k),
    )


def pig(mean, variance):
    """Willmot's form in Bessel functions K of order k - 1/2, which start from K(1/2) = K(-1/2)."""
    beta = mpf(variance) / mean - 1
    root = mp.sqrt(1 + 2 * beta)
    z = mean * root / beta
    bessel = [mpf(1), mpf(1)]

    def probability(k):
        while len(bessel) <= k:
            bessel.append(bessel[-2] + (2 * len(bessel) - 3) / z * bessel[-1])
        return mp.exp(mean / beta - z) * (mean / root) ** k / mp.factorial(k) * bessel[k]

    return _count(_text("pig", mean=mean, variance=variance), mean, probability)


def certain(amount):
    return Loss(repr(amount), None, [mpf(amount)], mpf(amount), mpf(amount))


def mix(parts, text=None):
    losses = [loss for _, loss in parts]
    total = mp.fsum(weight for weight, _ in parts)
    return Loss(
        text or f"mix({', '.join(f'{weight!r}: {loss.text}' for weight, loss in parts)})",
        lambda t: mp.fsum(weight * loss.s(t) for weight, loss in parts) / total,
        [mark for loss in losses for mark in (*loss.marks, loss.low, loss.high) if mark < mp.inf],
        min(loss.low for loss in losses),
        max(loss.high for loss in losses),
        min(loss.alpha for loss in losses),
    )


def occasional(loss, prob):
    return mix([(mpf(prob), loss), (1 - mpf(prob), certain(0.0))], f"{loss.text[:-1]}, prob={prob!r})")


def layer(loss, attachment, limit):
    high = max(min(loss.high - attachment, mpf(limit)), 0)
    return Loss(
        f"layer({loss.text}, attachment={attachment!r}, limit={limit!r})".replace("inf", "unlimited"),
        lambda t: loss.s(t + attachment),
        [mark - attachment for mark in (*loss.marks, loss.low) if mark > attachment]
        + [min(high, attachment)],
        0,
        high,
        loss.alpha,
    )


def above(loss, threshold):
    text, chance = f"above({loss.text}, threshold={threshold!r})", loss.s(threshold)
    marks = [mark for mark in (*loss.marks, loss.low) if mark > threshold] + [mpf(threshold)]
    return Loss(text, lambda t: loss.s(t) / chance, marks, mpf(threshold), loss.high, loss.alpha)


def ph(r):
    return Bend(f"ph({r!r})", lambda u: u**r, mpf(r))


def wang(a):
    def g(u):
        if u >= 1 - mpf(10) ** -35 or u < mp.exp(-1e15):
            return u
        tail = min(u, 1 - u)
        # scipy only gives Newton's method somewhere to start.
        z = -mpf(float(ndtri_exp(float(mp.log(tail)))))
        for _ in range(2):
            here = _upper_normal(z)
            z += mp.log(here / tail) * here / mp.npdf(z)
        return _upper_normal((z if u <= 0.5 else -z) - a)

    return Bend(f"wang({a!r})", g)


def elementary(name, a):
    g = {
        "dual": lambda u: -mp.expm1(a * mp.log1p(-u)) if u < 1 else u,
        "denneberg": lambda u: (1 + mpf(a)) * u if u < 0.5 else a + (1 - mpf(a)) * u,
        "quadratic": lambda u: (1 + mpf(a)) * u - a * u**2,
        "sqrt": lambda u: mp.expm1(mp.log1p(a * u) / 2) / (mp.sqrt(1 + mpf(a)) - 1),
        "exp": lambda u: mp.expm1(-a * u) / mp.expm1(-a),
        "log": lambda u: mp.log1p(a * u) / mp.log1p(a),
        "sine": lambda u: mp.sin(mp.pi * u / 2) ** a,
        "tvar": lambda u: min(u / (1 - mpf(a)), 1),
    }[name]
    corners = {"denneberg": [mpf(0.5)], "tvar": [1 - mpf(a)]}.get(name, [])
    return Bend(f"{name}({a!r})", g, mpf(a) if name == "sine" else 1, corners)


def blend(weight, first, second):
    return Bend(
        f"mix({weight!r}: {first.text}, {1 - weight!r}: {second.text})",
        lambda u: weight * first.g(u) + (1 - weight) * second.g(u),
        min(first.power, second.power),
        first.corners + second.corners,
    )


def compose(outer, inner):
    def reaching(level):
        return mp.exp(
            mp.findroot(lambda x: inner.g(mp.exp(x)) - level, (-2000, 0), solver="bisect", verify=False)
        )

    return Bend(
        f"compose({outer.text}, {inner.text})",
        lambda u: outer.g(min(inner.g(u), mpf(1))),
        outer.power * inner.power,
        inner.corners + [reaching(level) for level in outer.corners],
    )


def confidence(level, n):
    beta = mp.sqrt(2) * mp.erfinv(2 * mpf(level) - 1) / mp.sqrt(n)
    return Bend(_text("confidence", level=level, n=n), lambda u: u + beta * (mp.sqrt(u) - u), mpf(0.5))


def market(r_insurer, r_reinsurer, cost):
    return Bend(
        _text("market", r_insurer=r_insurer, r_reinsurer=r_reinsurer, cost=cost),
        lambda u: min(u**r_insurer, cost * u**r_reinsurer),
        mpf(r_reinsurer),
        [mpf(cost) ** (-1 / (mpf(r_reinsurer) - r_insurer))],
    )
