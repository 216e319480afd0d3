# A long run of generated handlers, generators and tasks.

.PHONY: fuzz-effects

fuzz-effects: testable
	python3 fuzz/effects/effect_run.py --compiler $(COMPILER) --count 3000
