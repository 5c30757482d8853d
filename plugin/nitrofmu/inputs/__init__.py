"""Plant and scenario files, tables and influent."""
