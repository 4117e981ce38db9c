"""From a published GTFS timetable to a problem."""

from railspec.formats.gtfs.findings import Finding, FindingKind
from railspec.formats.gtfs.importer import Imported, import_gtfs

__all__ = ["Finding", "FindingKind", "Imported", "import_gtfs"]
