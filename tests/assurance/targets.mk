# Tests of the specification itself. They take minutes, so `make test` leaves them out.
.PHONY: agreement contracts crosshair mutants survivors

contracts mutants survivors: export RAILSPEC_THOROUGH = 1

ASSURANCE_TOOLS := 'coverage>=7.4,<8' 'crosshair-tool>=0.0.90,<0.1'

# The checker against the core, on 20,000 generated pairs of problem and plan.
agreement: .venv/developing
	$(BIN)/python -m tests.assurance.agreement $(OPTIONS)

# Mutants of the searches and of apply_changes, with only the contracts to catch them.
contracts: .venv/assuring
	$(BIN)/python -m tests.assurance.contracts $(OPTIONS)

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
