import pytest

from nitrofmu import InputError
from nitrofmu.model.units import converts, quantity, si_definition, standard_name


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("1333", "m3", 1333),
        ("1e-3", "1/d", 0.001),
        ("100 m³/h", "m3/d", 2400),
        ("10 L/s", "m3/d", 864),
        ("1 MGD", "m3/d", 3785.411784),
        ("2 ML/d", "m3/d", 2000),
        ("500 mL", "m3", 5e-4),
        ("30 mg/l", "g N/m3", 30),
        ("30 mg NH4-N/L", "g N/m3", 30),
        ("30 mg/L as N", "g N/m3", 30),
        ("500 µg/L", "g/m3", 0.5),
        ("0.5 mg/L/min", "g O2/(m3 d)", 720),
        ("2 mg L-1 h-1", "g/(m3 d)", 48),
        ("2 mgO2/L.h", "g O2/(m3 d)", 48),
        ("0.059 1/min", "1/d", 84.96),
        ("12 °C", "degC", 12),
        ("50 °F", "degC", 10),
        ("283.15 K", "degC", 10),
        ("350 mg CaCO3/L", "mol/m3", 7),
        ("350 mg/L as CaCO3", "mol/m3", 7),
        ("122.034 mg HCO3/L", "mol/m3", 2),
        ("7 meq/L", "mol/m3", 7),
        ("85 %", "1", 0.85),
    ],
)
def test_quantities_convert(text, unit, expected):
    assert quantity(text, unit) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("3 kg", "m3", "does not convert"),
        ("3 g COD/m3", "g N/m3", "does not convert"),
        ("300 mg/L", "mol/m3", "CaCO3"),
        ("3 furlongs", "m", "not a known unit"),
        ("3 mg NO3/L", "g N/m3", "not a known unit"),
        ("1,333 m3", "m3", "separator"),
        ("nan", "m3", "not a number"),
        ("1e308 ML", "m3", "too large"),
        ("1 degC/d", "K/d", "temperature scale"),
    ],
)
def test_wrong_quantities_are_refused(text, unit, message):
    with pytest.raises(InputError, match=message):
        quantity(text, unit)


def test_units_have_the_names_and_definitions_that_fmi_needs():
    assert standard_name("g N/(m3 d)") == "g/(m3.d)"
    assert si_definition("g N/(m3 d)") == ({"kg": 1, "m": -3, "s": -1}, pytest.approx(1e-3 / 86400), 0)
    assert si_definition("degC") == ({"K": 1}, 1, 273.15)
    assert converts("h", "d")
    assert not converts("h", "m3")
