"""Ceilings on input, well above real use, so that a runaway file gets a quick refusal."""

YAML_BYTES = 2_000_000
YAML_DEPTH = 30
YAML_NODES = 100_000  # counted after aliases are expanded
STATE_BYTES = 50_000_000
TABLE_BYTES = 200_000_000
SHEET_CELLS = 50_000_000  # rows times columns, up to a sheet's farthest cell
EXPRESSION_CHARACTERS = 4_000
EXPRESSION_DEPTH = 60
COMPONENTS = 100
PROCESSES = 200
MODELS = 30  # in one plant
UNITS = 200
EVENTS = 1_000
SETTLER_LAYERS = 50
CASES = 200_000  # of one study
DAYS = 100_000
FMU_STEPS = 50_000_000  # of an outside FMU in one run
FMU_DESCRIPTION_BYTES = 200_000_000
OUTPUT_ROWS = 2_000_000
OUTPUT_VALUES = 200_000_000  # rows times columns
UNPACKED_BYTES = 2_000_000_000  # of an FMU or a workbook
