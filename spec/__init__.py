"""The executable side of the specification."""
