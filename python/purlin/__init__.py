"""Clashes, requirements, differences and SPARQL for IFC building models.

with purlin.open("architecture.ifc", "heating.ifc") as models:
    models.check(between=True).save("clashes.bcf")
"""

from ._errors import PurlinError, PurlinWarning
from ._models import Models, open
from ._project import Project
from ._reports import Differences, Report
from ._rows import Rows, Value

__all__ = ["Differences", "Models", "Project", "PurlinError", "PurlinWarning", "Report", "Rows", "Value", "open"]
