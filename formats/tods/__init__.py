"""Writing a plan as TODS, the Transit Operational Data Standard. `import_gtfs` reads it."""

from railspec.formats.tods.exporter import Exported, export_tods

__all__ = ["Exported", "export_tods"]
