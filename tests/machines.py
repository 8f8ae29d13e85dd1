"""Seeded random machines of every kind that a model file describes, as long as they are round."""

from dataclasses import replace

import numpy as np

import femrotor as fr

KINDS = (
    *("plain", "tables", "journals", "seals", "pedestals", "spools", "train", "casing", "free", "twins"),
    *(
        "stiff",
        "soft",
        "overdamped",
        "undamped",
        "internal",
        "proportional",
        "thrust",
        "wheels",
        "massless",
        "supports",
    ),
)


def random_machine(seed):
    """Its kind, the rotor, and its lowest and highest speed. Any kind may have tapers, sleeves, tables and bows."""
    kind = KINDS[seed % len(KINDS)]
    builder = _Builder(np.random.default_rng([14, seed]), kind)
    return kind, builder.rotor(), builder.top * 0.2 * (kind == "journals"), builder.top


class _Builder:
    def __init__(self, random, kind):
        self.random, self.kind = random, kind
        self.length = self.spread(0.4, 4)
        self.diameter = self.length / self.spread(9, 30)
        self.mass = 7800 * np.pi / 4 * self.diameter**2 * self.length * self.spread(1.5, 3)
        self.stiffness = 48 * 2e11 * np.pi / 64 * self.diameter**4 / self.length**3
        self.frequency = np.sqrt(2 * self.stiffness / self.mass)
        self.top = self.frequency * self.spread(1, 6)
        self.is_isotropic = self.chance(0.3)
        creep = self.spread(1e-4, 3e-2) / self.frequency * (kind == "internal")
        self.steel = fr.Material(youngs_modulus=2e11, density=7800 * (kind != "massless"), internal_damping=creep)
        names = "sections disks bearings supports sleeves couplings pedestals shafts forces unbalances bows"
        self.parts = {name: [] for name in names.split()}

    def spread(self, low, high):
        return float(low * (high / low) ** self.random.random())

    def chance(self, share):
        return bool(self.random.random() < share)

    def at(self, low, high=None):
        """A position, from shares of the first shaft's length."""
        return self.length * round(self.random.uniform(low, high or low), 2)

    def rotor(self):
        kind, more = self.kind, {}
        if kind == "twins":
            self.twins()
        else:
            self.shaft("a", 0, 1, self.diameter)
            self.hold()
        if kind in ("spools", "train", "casing"):
            getattr(self, kind)()
        for _ in range(self.random.integers(1, 4) if kind == "seals" else 0):
            self.seal()
        if kind == "proportional" or (kind in ("train", "internal", "thrust") and self.chance(0.4)):
            more["mass_damping"] = self.spread(1e-3, 0.3) * self.frequency * self.chance(0.7)
            more["stiffness_damping"] = self.spread(1e-4, 1e-2) / self.frequency * self.chance(0.7)
        theory = str(self.random.choice(["timoshenko", "timoshenko", "timoshenko", "rayleigh", "euler-bernoulli"]))
        return fr.Rotor(theory=theory, **self.parts, **more)

    def shaft(self, name, start, end, diameter, bore=None, ratio=None):
        bore = self.random.uniform(0.2, 0.8) * self.chance(0.3) if bore is None else bore
        ratio = (-1.0 if self.chance(0.1) else 1.0) if ratio is None else ratio
        self.parts["shafts"].append(fr.Shaft(name=name, start=self.at(start), speed_ratio=ratio))
        ends = np.unique([self.at(start), self.at(end), *(self.at(start, end) for _ in range(self.random.integers(4)))])
        for length in np.diff(ends):
            outer = diameter * self.spread(0.8, 1.25) * np.array([1, self.spread(0.7, 1.5) ** self.chance(0.2)])
            thrust = self.stiffness * self.length * self.random.uniform(-0.05, 0.3) * (self.kind == "thrust")
            sizes = {"outer_diameter": list(outer), "inner_diameter": bore * outer.min(), "axial_force": thrust}
            self.parts["sections"].append(fr.Section(length=length, material=self.steel, shaft=name, **sizes))
        if self.chance(0.25):
            material = replace(self.steel, internal_damping=self.steel.internal_damping * self.random.choice([0, 1, 3]))
            sizes = {
                "inner_diameter": 1.3 * diameter,
                "outer_diameter": [1.6 * diameter, 1.6 * diameter * 1.1 ** self.chance(0.2)],
            }
            place = {
                "position": self.at(start, (start + end) / 2),
                "length": self.at(0.3 * (end - start)),
                "shaft": name,
            }
            self.parts["sleeves"].append(fr.Sleeve(material=material, mass_only=self.chance(0.3), **sizes, **place))
        for _ in range(self.random.integers(1, 4) * bool(ratio)):
            self.disk(self.at(start, end), name)
        if ratio and self.chance(0.25):
            place = {"position": self.at(start), "length": self.at(0.6 * (end - start)), "shaft": name}
            self.parts["bows"].append(fr.Bow(amount=1e-5, phase=self.random.uniform(0, 6), **place))
        sideways = self.chance(0.3) and self.kind != "journals"  # a journal's load must act along y
        self.parts["forces"].append(fr.Force(position=self.at(start, end), fx=self.mass * sideways, shaft=name))

    def disk(self, position, shaft):
        if self.kind == "wheels":
            outer = self.diameter * self.spread(4, 8)
            bore = (
                {"flexibility": "wu-flowers"}
                if self.chance(0.2)
                else {"flexibility": "plate", "inner_diameter": self.diameter}
            )
            sizes = {"outer_diameter": outer, "thickness": outer / self.spread(15, 80), "material": self.steel, **bore}
        else:
            mass = self.mass * self.spread(0.1, 0.4)
            polar = mass * (self.diameter * self.spread(0.8, 3)) ** 2
            sizes = {"mass": mass, "polar_inertia": polar, "diametral_inertia": polar * self.spread(0.5, 1.3)}
            sizes |= {"skew": 1e-4 * self.chance(0.2), "skew_phase": 1.0}
        self.parts["disks"].append(fr.Disk(position=position, shaft=shaft, **sizes))
        unbalance = {"amount": self.mass * self.spread(1e-6, 1e-5), "phase": self.random.uniform(0, 6)}
        self.parts["unbalances"].append(fr.Unbalance(position=position, shaft=shaft, **unbalance))

    def coefficients(self, stiffness, damping_ratio, crossed=False, tabulated=False):
        damping = 2 * damping_ratio * np.sqrt(min(stiffness, 1e3 * self.stiffness) * self.mass / 2)
        uneven = 1 if self.is_isotropic else 1 + self.spread(1e-6, 2)
        twisting = damping * self.frequency * self.spread(0.05, 1) * crossed
        values = {"kxx": stiffness, "kyy": stiffness * uneven, "cxx": damping, "cyy": damping * uneven**0.5}
        values |= {"kxy": twisting, "kyx": -twisting * uneven, "cxy": 0.3 * damping * crossed * (1 - 1 / uneven)}
        if not tabulated:
            return values
        speeds = np.sort(self.random.uniform(0.05, 1.2, self.random.integers(2, 6))) * self.top
        trends = {letter: (speeds / self.top) ** self.random.uniform(-0.7, 0.7) for letter in "kc"}
        table = {name: list(value * trends[name[0]]) for name, value in values.items()}
        return table | {"speed": list(speeds), "interpolation": "linear" if self.chance(0.3) else "pchip"}

    def bearing(self, position, shaft="a", **more):
        kind = self.kind
        stiffness = self.stiffness * self.spread(*{"stiff": (1e3, 1e7), "soft": (1e-5, 1e-2)}.get(kind, (0.4, 30)))
        damping_ratio = self.spread(*((0.6, 15) if kind == "overdamped" else (2e-3, 0.7))) * (kind != "undamped")
        values = self.coefficients(stiffness, damping_ratio, self.chance(0.35), kind == "tables" or self.chance(0.2))
        if self.chance(0.15):
            values["k_tilt"] = self.stiffness * self.length**2 * self.spread(1e-3, 0.1) * (kind not in ("free", "soft"))
        if self.chance(0.5):
            values |= {"k_axial": 30 * self.stiffness, "c_axial": 30 * damping_ratio * self.stiffness / self.frequency}
        if "to" not in more and self.chance(0.3):
            values["c_torsion"] = damping_ratio * self.mass * self.diameter**2 * self.frequency
        self.parts["bearings"].append(fr.Bearing(position=position, shaft=shaft, **values, **more))

    def hold(self):
        places = [self.at(0, 0.25) * self.chance(0.5), self.at(0.75, 1), *[self.at(0.5)] * self.chance(0.2)]
        for number, position in enumerate(places[: self.random.integers(2) if self.kind == "free" else 3]):
            if self.kind == "journals" and number < 2:
                self.journal(position)
            elif self.kind == "supports" and number != 1:
                kind = str(self.random.choice(["pinned", "clamped", "guided"]))
                self.parts["supports"].append(fr.Support(position=position, type=kind, shaft="a"))
            elif self.kind == "pedestals":
                self.pedestal(name := f"under {number}", "floor" if self.chance(0.4) else None)
                self.bearing(position, to=name)
            else:
                self.bearing(position)
        if any(pedestal.to for pedestal in self.parts["pedestals"]):
            self.pedestal("floor", None)

    def pedestal(self, name, to):
        values = self.coefficients(self.stiffness * self.spread(2, 100), self.spread(3e-3, 0.1))
        sliding = {"k_axial": 100 * self.stiffness} if self.chance(0.5) else {}
        mass = self.mass * self.spread(0.05, 3) * self.chance(0.9)
        self.parts["pedestals"].append(fr.Pedestal(name=name, mass=mass, to=to, **values, **sliding))

    def journal(self, position):
        width, clearance, load = self.diameter / 2, self.diameter * self.spread(6e-4, 1.5e-3), self.mass * 5
        turns = self.top / (2 * np.pi)
        viscosity = self.spread(1, 6) * load / (turns * width * self.diameter) * (2 * clearance / self.diameter) ** 2
        film = {"diameter": self.diameter, "length": width, "radial_clearance": clearance, "viscosity": viscosity}
        film |= {"type": "journal" if self.chance(0.3) else "short-journal", "load": load if self.chance(0.5) else None}
        self.parts["bearings"].append(fr.Bearing(position=position, shaft="a", **film))

    def seal(self):
        damping, fluid = self.mass * self.frequency * self.spread(0.005, 0.4), self.mass * self.spread(1e-3, 0.1)
        speeds = np.linspace(0, self.top, 4)
        swirl, direct = self.random.uniform(0.2, 0.6) * speeds, self.stiffness * self.random.uniform(-0.1, 0.4)
        values = {"k": direct * (speeds / self.top) ** 2, "kxy": damping * swirl, "kyx": -damping * swirl}
        values |= {"cxy": 2 * fluid * swirl, "cyx": -2 * fluid * swirl, "speed": speeds}
        table = {name: list(column) for name, column in values.items()}
        seal = fr.Bearing(position=self.at(0.2, 0.8), shaft="a", seal=True, c=damping, mxx=fluid, myy=fluid, **table)
        self.parts["bearings"].append(seal)

    def spools(self):
        self.shaft("b", 0.3, 0.7, 2 * self.diameter, 0.85, self.spread(1.1, 2.3) * self.random.choice([-1, 1]))
        self.bearing(self.at(0.3), "b")
        self.bearing(self.at(0.7), "b", to=fr.Point(position=self.at(0.7), shaft="a"))

    def train(self):
        self.shaft("b", 1.04, 1.8, self.diameter, ratio=self.parts["shafts"][0].speed_ratio)
        for share in (1.15, 1.8):
            self.bearing(self.at(share), "b")
        k, tilting = self.stiffness * self.spread(1e-3, 100), self.stiffness * self.length**2 * self.spread(1e-5, 1e-2)
        springs = {
            "k": [k, k * (1 + (not self.is_isotropic))],
            "k_tilt": tilting,
            "k_torsion": 10 * tilting,
            "k_axial": k,
        }
        ends = {"position": self.at(1), "shaft": "a", "to": fr.Point(position=self.at(1.04), shaft="b")}
        more = {"mass": self.mass / 40, "c_torsion": tilting / self.frequency / 10, "rigid_arms": self.chance(0.7)}
        self.parts["couplings"].append(fr.Coupling(**ends, **springs, **more))

    def casing(self):
        self.shaft("b", 0, 1, 3 * self.diameter, 0.93, 0.0)
        bearings = self.parts["bearings"]
        bearings[:] = [replace(each, to=fr.Point(position=each.position, shaft="b")) for each in bearings]
        for share in (0.1, 0.9):
            self.bearing(self.at(share), "b")

    def twins(self):
        """Two shafts that nothing joins. They differ little or not at all, so every root is double or nearly so."""
        self.shaft("a", 0, 1, self.diameter)
        self.hold()
        scale = 1 + self.spread(1e-12, 1e-3) * self.chance(0.6)
        for name, parts in self.parts.items():
            parts += [replace(part, **{"name" if name == "shafts" else "shaft": "b"}) for part in parts]
        self.parts["disks"][-1] = replace(self.parts["disks"][-1], mass=scale * self.parts["disks"][-1].mass)
