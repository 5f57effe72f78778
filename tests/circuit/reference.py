"""Exact operating points in 100-digit arithmetic, sharing no numerics with the solver.

A point is built from the inside out: one element is given a voltage, and each network around it adds its other parts.
"""

from mpmath import mp
from scipy import constants

from bayesdiode.circuit.film import FilmCurrent
from bayesdiode.circuit.network import Network, Parallel, Series

mp = mp.clone()
mp.dps = 100


def odd(x, power):
    return mp.sign(x) * abs(x) ** power


def invert(function, target):
    """Bisection in the logarithm of the argument of a rising function."""
    sign = mp.sign(target - function(mp.zero))
    low, high = mp.exp(-2000), mp.exp(2000)
    if not sign:
        return mp.zero
    for _ in range(68):
        middle = mp.sqrt(low * high)
        low, high = (middle, high) if sign * (function(sign * middle) - target) < 0 else (low, middle)
    return sign * (high if high < mp.exp(1999) else mp.inf)


def exp(x):
    """Exponents beyond ±1e8 would only cost time."""
    return mp.exp(max(min(x, 1e8), -1e8))


def expm1(x):
    return x if abs(x) < 1e-40 else exp(x) - 1


class Exact:
    def __init__(self, values):
        self.values = {name: mp.mpf(value) for name, value in values.items()}
        self.vt = self.values["T"] * mp.mpf(constants.k) / mp.mpf(constants.e)

    def current(self, node, v):
        if isinstance(node, Parallel):
            own = [part for part in node.parts if part.has_junction or part.in_junction]
            gain = mp.fprod(self.gain(part, v) for part in node.parts if part.multiplies)
            return sum(self.current(part, v) * (gain if part in own else 1) for part in node.parts)
        if isinstance(node, Series):
            return invert(lambda i: self.voltage(node, i), v)
        if isinstance(node, FilmCurrent):
            return self.film_current(node, abs(v)) * (1 if v > 0 else -node.own(self.values)[-1]) if v else mp.zero
        match type(node).__name__, *node.own(self.values):
            case "Diode", Is, n:
                return Is * expm1(v / (n * self.vt))
            case "Thermionic", Is, n:
                sign = -1 if node.reverse else 1
                x = sign * v / self.vt
                return sign * Is * (-exp(x / n) * expm1(-x) if x > 0 else exp(x * (1 / n - 1)) * expm1(x))
            case "Resistor", R:
                return v / R
            case "PowerLaw", Kp, p:
                return Kp * odd(v, p)
            case "Injection", A0, m:
                return odd(v / A0, m)
            case "Photocurrent", Iph:
                return -Iph
            case "HighInjection", IKF, n:
                return IKF * (expm1(v / (n * self.vt)) - expm1(-v / (n * self.vt)))
            case "Crowding", _, _:
                return invert(lambda i: self.voltage(node, i), v)
            case "DiscCrowding", knee, n:
                return knee * expm1(v / (n * self.vt))
            case "ForwardLeak", Kp, p:
                return Kp * max(v, 0) ** p
        return -self.reverse_current(node, max(-v, mp.zero))

    def film_current(self, node, u):
        match type(node).__name__, *node.own(self.values)[:-1]:
            case "Ohmic", G:
                return G * u
            case "SchottkyEmission", I0, b:
                return I0 * exp(b * mp.sqrt(u)) * -expm1(-u / self.vt)
            case "PooleFrenkel", G, b:
                return G * u * exp(b * mp.sqrt(u))
            case "FowlerNordheim", K, V0:
                return K * u**2 * exp(-V0 / u)
            case "DirectTunnelling", I0, Phi, A:
                return I0 * self.simmons(u, Phi, A)
            case "HoppingCurrent", I0, V0:
                return I0 * (expm1(u / V0) - expm1(-u / V0)) / 2
            case "SpaceCharge", K:
                return K * u**2
            case "FieldSpaceCharge", K, b:
                return K * u**2 * exp(b * mp.sqrt(u))
            case "TrapSpaceCharge" | "TrapFieldSpaceCharge", K, Vtfl, s, theta, *b:
                return K * u**2 * (theta + (1 - theta) / (1 + (Vtfl / u) ** s)) * exp(sum(b) * mp.sqrt(u))
            case "TailSpaceCharge", K, tail:
                return K * u ** (tail + 1)
            case "BuiltInSpaceCharge", K, Vb, b:
                past = 2 * self.vt * mp.log1p(expm1(u / 2 / self.vt) / (1 + exp(Vb / 2 / self.vt)))
                return K * past**2 * exp(b * mp.sqrt(past))

    @staticmethod
    def simmons(u, Phi, A):
        def g(energy):
            return energy / Phi * mp.exp(-A * (mp.sqrt(energy) - mp.sqrt(Phi)))

        def net(v):
            return g(Phi - v / 2) - g(Phi + v / 2)

        if u <= Phi:
            return net(u)
        exponent = Phi * mp.diff(net, Phi) / net(Phi)
        return net(Phi) * (u / Phi) ** 2 * mp.exp((exponent - 2) * (1 - Phi / u))

    def reverse_current(self, node, u):
        match type(node).__name__, *node.own(self.values):
            case "ReverseLeak", Kr, p:
                return Kr * u**p
            case "Generation", Ig, Vbi:
                return Ig * mp.sqrt(1 + u / Vbi) * -expm1(-u / 2 / self.vt)
            case "DepletedGeneration", Ig, Vbi, Vfd:
                return Ig * mp.sqrt(1 + min(u, Vfd) / Vbi) * -expm1(-u / 2 / self.vt)
            case "TrapAssisted", Ig, Ut, Vbi:
                return Ig * mp.sqrt(1 + u / Vbi) * -expm1(-u / 2 / self.vt) * exp(u / Ut)
            case "FieldEmission", It, E1, U0:
                return It * mp.sqrt(1 + u / U0) * exp(u / E1) * -expm1(-u / self.vt)
            case "BarrierLowering", a, b, Vbi, Is, n:
                x = 1 + u / Vbi
                return Is * -expm1(-u / n / self.vt) * expm1(a * (mp.root(x, 4) - 1) + b * (mp.sqrt(x) - 1))
            case "Tunnelling", Kz, Bz, Vbi:
                return Kz * u * mp.sqrt(1 + u / Vbi) * exp(-Bz / mp.sqrt(1 + u / Vbi))
            case "Avalanche", _, _:
                return mp.zero

    def gain(self, avalanche, v):
        BV, nb = avalanche.own(self.values)
        power = (max(-v, 0) / BV) ** nb
        # Within a part in 10⁷ of the pole, the law is defined as an exponential.
        return 1 / (1 - power) if mp.log(power) < -1e-7 else 1 + exp(1e7 * mp.log(power) + 1) / expm1(mp.mpf(1e-7))

    def voltage(self, node, i):
        if isinstance(node, Series):
            return sum(self.voltage(part, i) for part in node.parts)
        if not isinstance(node, Parallel):
            match type(node).__name__, *node.own(self.values):
                case "Diode", Is, n:
                    return n * self.vt * mp.log1p(i / Is) if i > -Is else -mp.inf
                case "Resistor", R:
                    return i * R
                case "PowerLaw", Kp, p:
                    return odd(i / Kp, 1 / p)
                case "Injection", A0, m:
                    return A0 * odd(i, 1 / m)
                case "HighInjection", IKF, n:
                    return n * self.vt * mp.asinh(i / (2 * IKF))
                case "DiscCrowding", knee, n:
                    return n * self.vt * mp.log1p(i / knee) if i > -knee else -mp.inf
                case "Crowding", R, n:
                    return self.crowding(i * R / (2 * n * self.vt)) * n * self.vt
        return invert(lambda v: self.current(node, v), i)

    @staticmethod
    def crowding(c):
        """ln(2θ/sin 2θ), where θ·tan θ = c."""
        if not 1e-40 < c < 1e40:
            return mp.log(c) if c > 1 else 2 * c / 3
        theta = mp.findroot(lambda t: t - mp.atan(c / t), min(mp.sqrt(c), 1.5))
        return mp.log(2 * theta / mp.sin(2 * theta))

    def point(self, node, element, across):
        """The terminal voltage and current when ``element`` has the voltage ``across``."""
        if not isinstance(node, Network):
            return mp.mpf(across), self.current(node, mp.mpf(across))
        inner, others = split(node, element)
        v, i = self.point(inner, element, across)
        if not (mp.isfinite(v) and mp.isfinite(i)):
            return mp.inf, mp.inf
        if isinstance(node, Series):
            return v + sum(self.voltage(part, i) for part in others), i
        if any(part.multiplies for part in node.parts):
            return v, self.current(node, v)
        return v, i + sum(self.current(part, v) for part in others)


def split(network, element):
    (inner,) = (part for part in network.parts if element in part.elements())
    return inner, [part for part in network.parts if part is not inner]


def nested_searches(node, element):
    """How deep the bisections of `Exact.point` nest. Each level costs 70 times as much."""

    def depth(part, for_voltage):
        if not isinstance(part, Network):
            return type(part).__name__ == ("Thermionic" if for_voltage else "Crowding")
        adds_voltages = isinstance(part, Series)
        return (adds_voltages != for_voltage) + max(depth(inner, adds_voltages) for inner in part.parts)

    if not isinstance(node, Network):
        return 2 * depth(node, False)
    inner, others = split(node, element)
    return max([nested_searches(inner, element), *(depth(part, isinstance(node, Series)) for part in others)])
