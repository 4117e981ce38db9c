# Tests of the specification itself. They take minutes, so `make test` leaves them out.
.PHONY: crosshair mutants survivors

ASSURANCE_TOOLS := 'coverage>=7.4,<8' 'crosshair-tool>=0.0.90,<0.1'

crosshair: .venv/assuring links
	nice $(BIN)/python -m tests.assurance.prove $(OPTIONS)

mutants: .venv/assuring
	nice $(BIN)/python -m tests.assurance.mutate $(OPTIONS)

# Only the mutants that the last run left alive, and those of code that has changed since.
survivors: .venv/assuring
	nice $(BIN)/python -m tests.assurance.mutate --survivors $(OPTIONS)

.venv/assuring: tests/assurance/targets.mk | .venv/developing
	$(BIN)/pip install --quiet $(ASSURANCE_TOOLS)
	@touch $@
