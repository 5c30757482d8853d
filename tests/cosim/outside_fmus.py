"""FMUs as other people would make them: with pythonfmu, with pythonfmu3, and in C."""

import subprocess
import sys
import zipfile

# An integrator that refuses to go back or to vary its step, and fails on request.
STRICT = """
import ctypes, math
from pythonfmu import Boolean, Fmi2Causality as Is, Fmi2Slave, Fmi2Variability as Varies, Integer, Real, String
from pythonfmu.enums import Fmi2Status

class Strict(Fmi2Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.u, self.y, self.sum, self.clock, self.gain, self.bias, self.stride = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
        self.count, self.odd, self.invert, self.fault, self.fail_at = 0, False, False, "", 3600.0
        self.register_variable(Real("u", causality=Is.input))
        for name in ("y", "sum", "clock", "stride"):
            self.register_variable(Real(name, causality=Is.output))
        self.register_variable(Integer("count", causality=Is.output, variability=Varies.discrete))
        self.register_variable(Boolean("odd", causality=Is.output, variability=Varies.discrete))
        self.register_variable(Real("gain", causality=Is.parameter, variability=Varies.tunable))
        for kind, name in ((Real, "bias"), (Real, "fail_at"), (Boolean, "invert"), (String, "fault")):
            self.register_variable(kind(name, causality=Is.parameter, variability=Varies.fixed))

    def setup_experiment(self, start, stop=None, tolerance=None):
        self.clock = start

    def exit_initialization_mode(self):
        self.y = self.bias + self.gain * self.u

    def do_step(self, time, step):
        assert time == self.clock and self.stride in (0, step), "went back, or varied its step"
        self.clock, self.stride, self.count = time + step, step, self.count + 1
        self.sum += self.u * step / 86400
        self.y, self.odd = self.bias + self.gain * self.u, (self.count % 2 == 1) != self.invert
        if self.fault and time >= self.fail_at:
            print("chatter on the standard output")
            self.log("the valve is 100%stuck", Fmi2Status.warning)
            if self.fault == "raise":
                raise ValueError("no such gear")
            if self.fault == "crash":
                ctypes.string_at(0)
            self.y = {"nan": math.nan, "negative": -5.0}.get(self.fault, self.y)
            return self.fault != "false"
        return True
"""

# A proportional oxygen controller and a probe, in SI units and under names that only their definitions explain.
SI = """
from pythonfmu3 import Boolean, Dimension, Float64, Fmi3Causality as Is, Fmi3Slave, Fmi3Status, Fmi3StepResult
from pythonfmu3 import Fmi3Variability as Varies, Int32, Unit

class Metric(Fmi3Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.time, self.oxygen, self.warmth, self.target, self.kla, self.echo = 0.0, 0.0, 0.0, 0.002, 0.0, 0.0
        self.kelvin, self.pressure, self.wrong, self.steps, self.enabled, self.ending = 0.0, 0.0, 0.0, 0, True, 0
        self.row = [0.0, 0.0]
        self.register_units([
            Unit("kg/m3", kg=1, m=-3), Unit("perHour", s=-1, factor=1 / 3600), Unit("K", K=1),
            Unit("mg/l", kg=1, m=-3), Unit("A", A=1),
        ])
        self.register_variable(Float64("time", causality=Is.independent, variability=Varies.continuous))
        for name, role, unit in [
            ("oxygen", Is.input, "kg/m3"), ("warmth", Is.input, "K"), ("kla", Is.output, "perHour"),
            ("echo", Is.output, "kg/m3"), ("kelvin", Is.output, "K"), ("pressure", Is.output, "A"),
            ("wrong", Is.input, "mg/l"),
        ]:
            self.register_variable(Float64(name, causality=role, variability=Varies.continuous, unit=unit))
        self.register_variable(Float64("target", causality=Is.parameter, variability=Varies.tunable, unit="kg/m3"))
        self.register_variable(Int32("steps", causality=Is.output, variability=Varies.discrete))
        self.register_variable(Int32("ending", causality=Is.parameter, variability=Varies.fixed))
        self.register_variable(Boolean("enabled", causality=Is.input, variability=Varies.discrete))
        self.register_variable(Float64("row", causality=Is.output, dimensions=[Dimension(start="2")]))

    def exit_initialization_mode(self):
        self.echo, self.kelvin = self.oxygen, self.warmth

    def do_step(self, time, step):
        self.kla = 2000 * (self.target - self.oxygen) * self.enabled
        self.echo, self.kelvin, self.steps = self.oxygen, self.warmth, self.steps + 1
        if self.ending == 2:
            self.log("out of air", Fmi3Status.error)
        status = Fmi3Status.error if self.ending == 2 else Fmi3Status.ok
        return Fmi3StepResult(status=status, terminateSimulation=self.ending == 1)
"""


def build_with(tool, source, folder, *flags):
    """In a child process, as a user would."""
    folder.mkdir(parents=True)
    (folder / "slave.py").write_text(source, encoding="utf-8")
    line = [sys.executable, "-m", tool, "build", "-f", str(folder / "slave.py"), "-d", str(folder), *flags]
    subprocess.run(line, check=True, capture_output=True)
    return next(folder.glob("*.fmu"))


def rewritten(fmu, target, change=lambda text: text, keep=lambda name: True):
    """A copy with another description, or fewer files."""
    with zipfile.ZipFile(fmu) as old, zipfile.ZipFile(target, "w") as new:
        for name in filter(keep, old.namelist()):
            data = old.read(name)
            new.writestr(name, change(data.decode()) if name == "modelDescription.xml" else data)
    return target
