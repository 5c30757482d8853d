"""A kinetic model as a record of parameters and a block of rates."""

from collections.abc import Iterable
from itertools import count

import casadi as ca

from nitrofmu.export.modelica import syntax
from nitrofmu.export.modelica.expressions import DAYS, Printed, from_text
from nitrofmu.export.modelica.graph import Graph, written_out
from nitrofmu.export.modelica.syntax import Names, declaration, definition, equation
from nitrofmu.model.block import ALARM, TIME, Term, column, entries
from nitrofmu.model.expression import FUNCTIONS, parse
from nitrofmu.model.kinetics import Kinetics
from nitrofmu.model.units import per

RATE = "rate."
_SWITCHES = {
    "monod": ("S", "K", "S/(K + S), made odd in S so that a tiny negative is pulled back to zero"),
    "inhibition": ("S", "K", "K/(K + S)"),
    "limiting": ("S", "K", "As monod, but 1 where K is zero"),
    "startup": ("t", "lag", "1 - exp(-t/lag), and 1 where there is no lag"),
}
_LONGEST = 40  # symbols; a coefficient reads best where it stands


class KineticsPackage:
    """`varying` says that events change a parameter during the run, so the record must be an input."""

    def __init__(self, model: Kinetics, name: str, varying: bool) -> None:
        self.model, self.name = model, name
        self.record, self.block = f"Kinetics.{name}.Parameters", f"Kinetics.{name}.Rates"
        self.prefix = "input" if varying else "parameter"
        self.fields = Names(model.parameters)
        processes = [process.name for process in model.processes]
        self.names = Names(["temperature", "pH", *model.components, *model.terms, *processes, *model.outputs])
        self.parameters = self.names.fresh("p")

    def lines(self) -> list[str]:
        model = self.model
        about = ". ".join(text.rstrip(".") for text in (model.description, model.reference) if text)
        return syntax.package(self.name, about, [self._record(), self._rates()])

    def _record(self) -> list[str]:
        fields = []
        for name, item in self.model.parameters.items():
            origin = ": ".join(filter(None, (item.basis, item.source)))
            description = f"{item.description} ({origin})" if origin else item.description
            value, limits = syntax.number(item.value), syntax.bounds(item.minimum, item.maximum)
            fields.append(declaration("Real", self.fields(name), item.unit, description, value, limits))
        return definition("record", "Parameters", f"Parameter set '{self.model.parameter_set}'", fields)

    def _rates(self) -> list[str]:
        model, names = self.model, self.names
        parts: dict[str, str] = {}
        conversion, results = self._from_matrix(parts)
        texts = model.terms | {process.name: process.rate for process in model.processes}
        stated = [line for name, text in texts.items() for line in equation(names(name), from_text(text, self._spell))]
        equations = [*stated, "", "// The stoichiometry", *conversion, *([""] if results else []), *results]
        equations += [line for name, text in parts.items() for line in equation(name, text)]
        return definition(
            "block",
            "Rates",
            "Concentrations in, conversion rates per day out",
            self._declarations(),
            protected=[f"Real {name};" for name in parts],
            equation=equations,
        )

    def _declarations(self) -> list[str]:
        model, names = self.model, self.names
        facts = [("input Real", "temperature", "degC", "Temperature"), ("input Real", "pH", "1", "pH")]
        facts += [("input Real", c.name, c.unit, c.description) for c in model.components.values()]
        facts += [
            ("output Real", RATE + c.name, per(c.unit, "d"), f"Net conversion of {c.name}")
            for c in model.components.values()
        ]
        facts += [("output Real", name, *about) for name, about in model.outputs.items()]
        facts += [("output Real", ALARM + name, "", f"Above zero when: {text}") for name, text in model.alarms.items()]
        facts += [("Real", process.name, "", process.description) for process in model.processes]
        facts += [("Real", name, "", "") for name in model.terms]
        lines = [declaration(kind, names(key), unit, description) for kind, key, unit, description in facts]
        return [f"{self.prefix} Parameters {self.parameters};", *lines]

    def _from_matrix(self, parts: dict[str, str]) -> tuple[list[str], list[str]]:
        """The equations of the conversions, and those of the outputs and alarms. Unnamed parts go to `parts`."""
        model, names, numbers = self.model, self.names, count(1)
        values = {name: ca.SX.sym(name) for name in [*model.components, *model.parameters, "temperature", "pH"]}
        c, p = (column(values[name] for name in group) for group in (model.components, model.parameters))
        rates, conversion, outputs, alarms = map(
            entries, model.equations(c, p, values["temperature"], values["pH"], TIME)
        )
        labels = {process.name: rate for process, rate in zip(model.processes, rates, strict=True)}
        converted = {RATE + name: term for name, term in zip(model.components, conversion, strict=True)}
        values |= labels | {f"rate({name})": converted[RATE + name] for name in model.components}
        values |= {"T": values["temperature"], "time": TIME}
        for name, text in model.terms.items():
            labels[name] = values[name] = parse(text).build(values)

        def equations(roots: dict[str, Term], known: dict[str, Term]) -> list[str]:
            named = {names(key): term for key, term in known.items()}
            graph = Graph(
                list(roots.values()),
                list(named.items()),
                self._spell,
                lambda: names.fresh(f"part{next(numbers)}"),
                _LONGEST,
            )
            parts.update({name: text for name, text in graph.parts.items() if name not in named})
            return [line for index, key in enumerate(roots) for line in equation(names(key), graph.value(index))]

        results = dict(zip([*model.outputs, *(ALARM + name for name in model.alarms)], outputs + alarms, strict=True))
        return equations(converted, labels), equations(results, labels | converted)

    def _spell(self, name: str) -> Printed:
        if name in self.model.parameters:
            return Printed(f"{self.parameters}.{self.fields(name)}")
        if name.startswith("rate("):
            return Printed(self.names(RATE + name[5:-1]))
        return DAYS if name == "time" else Printed(self.names("temperature" if name == "T" else name))


def kinetics_package(models: Iterable[KineticsPackage]) -> list[str]:
    members = [*map(_function, _SWITCHES), *(model.lines() for model in models)]
    return syntax.package("Kinetics", "Kinetic models, and the switching functions that their rates use", members)


def _function(name: str) -> list[str]:
    *arguments, description = _SWITCHES[name]
    value = written_out(FUNCTIONS[name][1](*map(ca.SX.sym, arguments)), Printed)
    body = [*(f"input Real {argument};" for argument in arguments), "output Real y;"]
    return definition("function", name, description, body, algorithm=[f"y := {value};", "annotation(Inline=true);"])
