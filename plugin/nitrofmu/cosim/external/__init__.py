"""Other tools' FMUs in a run, each in a process of its own."""
