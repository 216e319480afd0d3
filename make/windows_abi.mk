# The long run of generated C signatures, for Windows.

.PHONY: fuzz-abi-windows
fuzz-abi: fuzz-abi-windows
fuzz-abi-windows: testable
	@tools/setup.sh targets test-targets
	@$(MAKE) all
	WINEPREFIX=$(abspath $(BUILD))/wine WINEDLLOVERRIDES=mscoree,mshtml= \
	    python3 fuzz/abi/abi_run.py --compiler $(COMPILER) --target x86_64-pc-windows-msvc --count 2000
