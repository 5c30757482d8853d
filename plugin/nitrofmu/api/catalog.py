"""`nitrofmu.list`: what ships with the package."""

import builtins
from typing import Any

from nitrofmu.files.catalog import FOLDERS, shipped
from nitrofmu.files.document import read_document
from nitrofmu.model.matrix_sets import read_model, set_descriptions


def list() -> builtins.list[dict[str, Any]]:
    """Each shipped model, plant and scenario: its `kind`, `name`, `description`, and the names of a model's `sets`."""
    return [
        {
            "kind": kind,
            "name": name,
            "description": " ".join(read_document(path).data["description"].split()),
            "sets": [*set_descriptions(read_model(path))] if kind == "model" else [],
        }
        for kind in FOLDERS
        for name, path in shipped(kind).items()
    ]
