"""One type for each kind of id, so that a type checker notices when they are mixed up."""

from typing import NewType

PatientId = NewType("PatientId", str)
SiteId = NewType("SiteId", str)
DepotId = NewType("DepotId", str)
SupplyId = NewType("SupplyId", str)
ClassId = NewType("ClassId", str)
