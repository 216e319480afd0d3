# The notes server under load, which takes half a minute.

.PHONY: load-notes

load-notes: testable
	@tools/setup.sh load
	python3 bench/notes_load.py --compiler $(COMPILER)
