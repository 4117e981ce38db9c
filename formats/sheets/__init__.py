"""Problems and plans as a workbook or a folder of CSV files, odometer readings, and work lists."""

from railspec.formats.sheets.template import write_template
from railspec.formats.sheets.work_list import write_work_list

__all__ = ["write_template", "write_work_list"]
