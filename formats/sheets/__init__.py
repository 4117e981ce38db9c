"""Problems and plans as a workbook or a folder of CSV files, diagrams, odometer readings, and work lists."""

from railspec.formats.sheets.allocation_grid import write_allocation_grid
from railspec.formats.sheets.problems import timetable_from_diagrams
from railspec.formats.sheets.template import write_template
from railspec.formats.sheets.work_list import write_work_list

__all__ = ["timetable_from_diagrams", "write_allocation_grid", "write_template", "write_work_list"]
