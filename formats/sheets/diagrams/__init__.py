"""A workbook of diagrams: the duties of a week, from which the rides of any period follow."""
