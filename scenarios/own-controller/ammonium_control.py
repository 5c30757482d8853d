"""Raises the oxygen set-point while ammonium is above its target, and lowers it to save air while it is below."""

from pythonfmu import Fmi2Causality, Fmi2Slave, Fmi2Variability, Real


class AmmoniumControl(Fmi2Slave):
    def __init__(self, **arguments):
        super().__init__(**arguments)
        self.ammonium, self.target, self.gain = 0.0, 2.0, 0.3
        self.integral = self.setpoint = 2.0
        self.register_variable(Real("ammonium", causality=Fmi2Causality.input))
        self.register_variable(Real("setpoint", causality=Fmi2Causality.output))
        self.register_variable(Real("integral", causality=Fmi2Causality.local))  # registered, so that it is saved
        for name in ("target", "gain"):
            self.register_variable(Real(name, causality=Fmi2Causality.parameter, variability=Fmi2Variability.tunable))

    def do_step(self, time, step):  # in seconds
        push = self.gain * (self.ammonium - self.target)
        self.integral = min(3.0, max(0.5, self.integral + push * step / (6 * 3600)))
        self.setpoint = min(3.0, max(0.5, self.integral + push))
        return True
