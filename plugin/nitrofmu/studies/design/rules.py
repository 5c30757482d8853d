"""The closed forms, as plain functions of numbers in m3, d, g/m3 and °C. Equation numbers are the ten-plant paper's."""

import math

OXYGEN_PER_NITROGEN = 4.57  # g O2 used per g N nitrified
OXYGEN_PER_NITRATE = 2.86  # g O2 saved per g N denitrified
ALKALINITY_PER_NITROGEN = 7.14  # g CaCO3 used per g N nitrified; denitrifying returns half
LEAST_ALKALINITY = 40.0  # g CaCO3/m3; under it the pH falls below 7
LIME_PER_ALKALINITY = 0.74  # g Ca(OH)2 per g CaCO3, from their molar masses of 74 and 100
NITROGEN_PER_BOD5 = 0.05  # g N taken into sludge per g BOD5 removed

# The values with which the paper evaluates its equations.
TKN_REMOVAL, BOD5_REMOVAL, COD_PER_BOD5 = 0.97, 0.99, 2.5
PAPER_IN_TANKS, PAPER_DO, PAPER_K_O, PAPER_K_N = 0.85, 3.0, 0.4, 1.0
PAPER_TEMPERATURE, PAPER_MU, PAPER_B = 10.0, 0.45, 0.13
PAPER_THETA_MU, PAPER_THETA_B = 1.072, 1.029


def at_temperature(value: float, theta: float, temperature: float, reference: float = 20.0) -> float:
    return value * theta ** (temperature - reference)


def monod(concentration: float, half_saturation: float) -> float:
    return concentration / (half_saturation + concentration)


def growth_rate(mu: float, do: float, K_O: float, unaerated: float = 0.0) -> float:
    """The nitrifiers' mean growth rate with ammonium to spare. `unaerated` is the share of the sludge without air."""
    return mu * monod(do, K_O) * (1 - unaerated)


def minimum_sludge_age(growth: float, b: float) -> float:
    """Infinite where decay outruns growth."""
    return 1 / (growth - b) if growth > b else math.inf


def effluent_ammonium(growth: float, b: float, K_n: float, sludge_age: float) -> float:
    """Infinite at or under the minimum sludge age. The nitrifiers also wash out where the feed holds less than this."""
    loss = b + 1 / sludge_age
    return K_n * loss / (growth - loss) if growth > loss else math.inf


def assimilated_nitrogen(bod5: float, bod5_removal: float = BOD5_REMOVAL) -> float:
    return NITROGEN_PER_BOD5 * bod5_removal * bod5


def nitrifiable_share(
    cod_per_tkn: float,
    cod_per_bod5: float = COD_PER_BOD5,
    tkn_removal: float = TKN_REMOVAL,
    bod5_removal: float = BOD5_REMOVAL,
) -> float:
    """λ of Eq. 6: the share of the influent's TKN that is nitrified."""
    return tkn_removal - assimilated_nitrogen(cod_per_tkn / cod_per_bod5, bod5_removal)


def nitrifier_concentration(
    nitrified_load: float, sludge_age: float, b: float, Y_A: float, in_tanks: float = PAPER_IN_TANKS
) -> float:
    """X_BA of Eq. 5. `nitrified_load` is λ Bv(N) in g N/(m3 d), and `in_tanks` is f_AT."""
    return Y_A * nitrified_load * in_tanks * sludge_age / (1 + b * sludge_age)


def maximum_rate(
    nitrified_load: float, sludge_age: float, mu: float, b: float, in_tanks: float = PAPER_IN_TANKS
) -> float:
    """Eq. 7, in g N/(m3 h): the rate with oxygen and ammonium to spare. The yield cancels."""
    return mu * nitrifier_concentration(nitrified_load, sludge_age, b, 1.0, in_tanks) / 24


def nitrification_rate(
    nitrified_load: float,
    sludge_age: float,
    mu: float,
    b: float,
    in_tanks: float = PAPER_IN_TANKS,
    do: float = PAPER_DO,
    K_O: float = PAPER_K_O,
) -> float:
    """Eq. 8, in g N/(m3 h): the rate while the air is on."""
    return maximum_rate(nitrified_load, sludge_age, mu, b, in_tanks) * monod(do, K_O)


def alkalinity_left(alkalinity: float, nitrified: float, denitrified: float = 0.0) -> float:
    """In g CaCO3/m3. A negative value is a shortfall."""
    return alkalinity - ALKALINITY_PER_NITROGEN * (nitrified - denitrified / 2)


def lime_dose(left: float) -> float:
    """The hydrated lime, in g Ca(OH)2/m3, that lifts the alkalinity left to the least that holds pH 7."""
    return LIME_PER_ALKALINITY * max(LEAST_ALKALINITY - left, 0.0)


def grown_sludge(cod: float, sludge_age: float, Y_H: float, b_H: float, residue: float) -> float:
    """Heterotrophs and their endogenous residue, as the COD that is wasted out of this much biodegradable COD."""
    return cod * Y_H * (1 + residue * b_H * sludge_age) / (1 + b_H * sludge_age)
