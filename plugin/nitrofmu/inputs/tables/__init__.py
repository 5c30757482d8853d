"""The one reader of influent, measurement and plant tables."""

from nitrofmu.inputs.tables.options import TableOptions, table_options
from nitrofmu.inputs.tables.reader import read_table
from nitrofmu.inputs.tables.table import Table

__all__ = ["Table", "TableOptions", "read_table", "table_options"]
